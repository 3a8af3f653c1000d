/* Writable text for the choices of a struct, as programs of 1992 may strcpy into them. */
#ifndef NL_WORDS_H
#define NL_WORDS_H

#include <stdbool.h>

#include "loess.h"

struct nl_words;

/* Points each choice at a copy of its word, with room for any other. Returns NULL, and changes
 * nothing, if memory is short. */
struct nl_words *nl_take_words(struct loess_struct *lo);
/* What a fit writes back to control.trace_hat. It is a literal if `words` is NULL. */
char *nl_word_of_trace(struct nl_words *words, bool is_exact);
void nl_give_back_words(struct nl_words *words);

#endif
