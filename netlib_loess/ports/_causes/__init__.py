"""Why a port fails: the faults that ports are known to have, and a search among them."""
