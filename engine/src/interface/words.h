/* Writable text for the choices of a struct, as programs of 1992 may strcpy into them. */
#ifndef NL_WORDS_H
#define NL_WORDS_H

#include "loess.h"

struct nl_words;

/* Points each choice at a copy of its word, with room for any other. Returns NULL, and changes
 * nothing, if memory is short. */
struct nl_words *nl_take_words(struct loess_struct *lo);
void nl_give_back_words(struct nl_words *words);

#endif
