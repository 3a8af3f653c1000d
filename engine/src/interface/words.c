/* Programs also copy these pointers to other structs, and read them after loess_free_mem, as they
 * may with literals. So the text lies in static places, which stay readable once given back. Only
 * structs beyond that number at one time get theirs from malloc. */
#include "interface/words.h"

#include <stdlib.h>
#include <string.h>

#include "runtime/platform.h"

enum { CHOICES = 5, ROOM = 32, PLACES = 1024 };

struct nl_words {
    nl_counter takers;
    bool is_from_malloc;
    char text[CHOICES][ROOM];
    char decided[2][ROOM]; /* apart from the text, which a struct that copied it still reads */
};

static struct nl_words *free_place(void) {
    static struct nl_words places[PLACES];
    static nl_counter next; /* going round, a place that was given back is the last to be reused */
    for (int tries = 0; tries < PLACES; tries++) {
        struct nl_words *place = places + nl_counter_add(&next, 1) % PLACES;
        if (nl_counter_add(&place->takers, 1) == 0)
            return place;
        nl_counter_add(&place->takers, -1);
    }
    struct nl_words *words = calloc(1, sizeof *words);
    if (words)
        words->is_from_malloc = true;
    return words;
}

struct nl_words *nl_take_words(struct loess_struct *lo) {
    char **choices[CHOICES] = {&lo->model.family, &lo->control.surface, &lo->control.statistics,
                               &lo->control.trace_hat, &lo->control.edition};
    struct nl_words *words = free_place();
    for (int i = 0; words && i < CHOICES; i++)
        *choices[i] = memcpy(words->text[i], *choices[i], strlen(*choices[i]) + 1);
    return words;
}

char *nl_word_of_trace(struct nl_words *words, bool is_exact) {
    char *word = is_exact ? "exact" : "approximate";
    return words ? memcpy(words->decided[is_exact], word, strlen(word) + 1) : word;
}

void nl_give_back_words(struct nl_words *words) {
    if (words && words->is_from_malloc)
        free(words);
    else if (words)
        nl_counter_add(&words->takers, -1);
}
