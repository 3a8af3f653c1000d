/* A window as a few pieces of the tree, and its moments from them. */
#ifndef NL_COVER_H
#define NL_COVER_H

#include "sweep/power_tree.h"

enum {
    NL_MAX_SPLITS = 96,                             /* of pieces whose rows are too unlike */
    NL_MAX_PIECES = 2 * 40 + NL_MAX_SPLITS,         /* of a part; no tree has 40 heights */
    NL_MAX_LOOSE = NL_PARTS * 2 + 2 * NL_MAX_SPLITS /* pieces that are no nodes */
};

/* Its pieces hold every row of the window that has any weight. */
typedef struct {
    const nl_power_tree *tree;
    const nl_window *window;
    int count[NL_PARTS], splits;
    double least_weight, least_size; /* of the pieces so far, under the kernel */
    double *next_loose;
    nl_piece pieces[NL_PARTS][NL_MAX_PIECES];
    _Alignas(64) double loose[NL_MAX_LOOSE * 2 * NL_MAX_POWERS];
} nl_cover;

void nl_cover_window(nl_cover *cover, const nl_power_tree *tree, const nl_window *window);
/* The axis about the window's weighted mean whose radius takes in every piece. */
nl_axis nl_mean_axis(const nl_cover *cover);
/* Polynomials that vanish at the rows that count most, which are far from dependent. */
nl_basis nl_pivoted_basis(nl_cover *cover);
/* Splits the pieces to suit a basis, as nl_pivoted_basis does for its own. */
void nl_adopt_basis(nl_cover *cover, const nl_basis *basis);
/* Z (8), for any window whose z is within `slack` of the cover's and whose h is at least this. */
double nl_least_size(const nl_cover *cover, double slack, double h);
/* The largest |t| that a piece has on an axis. */
double nl_farthest(const nl_piece *piece, nl_axis axis);
/* Writes G and R of the covered window in that place, with the kernel expanded about each
 * piece, and completes `bounds`, which has their basis. */
void nl_moments_of_cover(const nl_cover *cover, nl_bounds *bounds, nl_moments *out, int place);

#endif
