/* The 1992 loess interface of Cleveland, Grosse and Shyu, over an independent engine.
 *
 * This header is C89 and C++. Matrices are stored column by column: x[i + n * j] is row i of
 * column j. docs/five-calls.md describes every field. */
#ifndef NETLIB_LOESS_H
#define NETLIB_LOESS_H

/* Headers before version 1.2 have none of these. */
#define LOESS_VERSION "1.3.0"
#define LOESS_VERSION_MAJOR 1
#define LOESS_VERSION_MINOR 3
#define LOESS_VERSION_PATCH 0

/* The flags of `netlib-loess config` rename loess_setup, so that a program which finds the header
 * of 1992 first, whose structs are too small, fails to link. This header takes that back. */
#undef loess_setup

#ifndef TRUE
#define TRUE 1
#endif
#ifndef FALSE
#define FALSE 0
#endif

#if defined(_WIN32) && defined(LOESS_BUILDING_LIBRARY)
#define LOESS_API extern __declspec(dllexport)
#elif defined(__GNUC__) && !defined(_WIN32)
#define LOESS_API extern __attribute__((visibility("default")))
#else
#define LOESS_API extern
#endif

#ifdef __cplusplus
extern "C" {
typedef const char *loess_choice; /* C++ does not let a literal become a char pointer */
#else
typedef char *loess_choice;
#endif

#define LOESS_MAX_PREDICTORS 8

/* What loess() records so that predict() can tell whether the struct still describes the fit. */
struct loess_record {
    long state, generation, n, p, degree, normalize, parametric, drop_square;
    long symmetric, iterations, edition;
    double span, cell, least[LOESS_MAX_PREDICTORS], most[LOESS_MAX_PREDICTORS];
    unsigned char checksum[8];
};

struct loess_struct {
    struct {
        long n, p;
        double *y, *x, *weights;
    } in;
    struct {
        double span;
        long degree, normalize;
        long parametric[LOESS_MAX_PREDICTORS], drop_square[LOESS_MAX_PREDICTORS];
        loess_choice family;
    } model;
    struct {
        loess_choice surface, statistics;
        double cell;
        loess_choice trace_hat;
        long iterations;
        loess_choice edition; /* "1992", "2006" or "r" */
    } control;
    struct {
        long *parameter, *a;
        double *xi, *vert, *vval;
    } kd_tree;
    struct {
        double *fitted_values, *fitted_residuals;
        double enp, s, one_delta, two_delta;
        double *pseudovalues;
        double trace_hat;
        double *diagonal, *robust, *divisor;
    } out;
    struct loess_record record_;    /* private */
    struct loess_storage *storage_; /* private */
};

struct pred_struct {
    double *fit, *se_fit;
    double residual_scale, df;
    long state_, points_; /* private */
};

struct ci_struct {
    double *fit, *upper, *lower;
};

struct anova_struct {
    double dfn, dfd, F_value, Pr_F;
};

/* The calls of 1992. A warning is printed on stderr; an error is printed there and exits 1. */
LOESS_API void loess_setup(const double *x, const double *y, long n, long p,
                           struct loess_struct *lo);
LOESS_API void loess(struct loess_struct *lo);
LOESS_API void loess_summary(const struct loess_struct *lo);
LOESS_API void predict(const double *eval, long m, const struct loess_struct *lo,
                       struct pred_struct *pre, long se);
LOESS_API void pointwise(const struct pred_struct *pre, long m, double coverage,
                         struct ci_struct *ci);
LOESS_API void anova(const struct loess_struct *one, const struct loess_struct *two,
                     struct anova_struct *out);
LOESS_API void loess_free_mem(struct loess_struct *lo);
LOESS_API void pred_free_mem(struct pred_struct *pre);
LOESS_API void pw_free_mem(struct ci_struct *ci);

/* ---- The re-entrant interface: nothing below prints or exits. ---- */

/* Codes below 1000 are those of 1992. */
enum loess_status {
    LOESS_OK = 0,
    LOESS_TOO_MANY_PREDICTORS = 101,
    LOESS_SPAN_TOO_SMALL = 104,
    LOESS_TOO_MANY_TERMS = 105,
    LOESS_ZERO_WIDTH = 120,
    LOESS_ALL_ON_BOUNDARY = 121,
    LOESS_EXTRAPOLATION = 122,
    LOESS_BAD_DEGREE = 195,
    LOESS_NO_INFLUENCE_MATRIX = 196,
    LOESS_DROP_SQUARE_LINEAR = 1001,
    LOESS_DROP_SQUARE_ALONE = 1002,
    LOESS_ALL_PARAMETRIC = 1003,
    LOESS_BAD_INPUT = 1004,
    LOESS_NOT_FITTED = 1005,
    LOESS_OVER_LIMIT = 1006,
    LOESS_NO_MEMORY = 1007,
    LOESS_CANCELLED = 1008
};

enum loess_warning {
    LOESS_WARN_SMALL_SPAN = 1,
    LOESS_WARN_PSEUDOINVERSE,
    LOESS_WARN_CHERNOBYL,
    LOESS_WARN_TREE_LIMIT,
    LOESS_WARN_WEIGHTS,
    LOESS_WARN_NO_DEGREES_OF_FREEDOM,
    LOESS_WARN_OUTSIDE,
    LOESS_WARN_COMPARISON,
    LOESS_WARN_OUTLIER,
    LOESS_WARN_ZERO_SCALE,
    LOESS_WARN_POOR_FIT
};

#define LOESS_MESSAGE_SIZE 768
#define LOESS_MAX_WARNINGS 8

struct loess_message {
    long code;
    char text[LOESS_MESSAGE_SIZE];
};

/* Zero it, set what you need, and use one per thread. Each call resets the messages. */
struct loess_context {
    /* 0: NETLIB_LOESS_THREADS if set, else OMP_NUM_THREADS, else every processor. Results do not
     * depend on it. */
    long threads;
    /* Called on the calling thread about 20 times a second; a result other than 0 cancels. */
    int (*progress)(void *user, double fraction);
    void *user;
    struct loess_message error;
    long warning_count;
    struct loess_message warnings[LOESS_MAX_WARNINGS]; /* each kind at most once */
};

enum loess_predict_flag {
    LOESS_WITH_SE = 1,
    LOESS_OUTSIDE_NAN = 2,    /* NaN without a message beyond an interpolated surface */
    LOESS_TRUST_DATA = 4,     /* skip the O(n) check that x, y and weights are those of the fit */
    LOESS_OUTSIDE_DIRECT = 8, /* a direct fit beyond an interpolated surface */
    LOESS_INSIDE_ONLY = 16,   /* NaN beyond the range of the data on a direct surface too */
    /* Add j times this for the slope along column j, from 1, in place of the fit. */
    LOESS_SLOPE = 256
};

/* Each returns a loess_status. try_predict and try_pointwise write into arrays of m values that
 * the caller has put in pre and ci; pre->se_fit may be NULL without LOESS_WITH_SE. */
LOESS_API int loess_try_setup(const double *x, const double *y, long n, long p,
                              struct loess_struct *lo, struct loess_context *context);
LOESS_API int loess_try_fit(struct loess_struct *lo, struct loess_context *context);
LOESS_API int loess_try_summary(const struct loess_struct *lo, struct loess_message *summary,
                                struct loess_context *context);
LOESS_API int loess_try_predict(const double *eval, long m, const struct loess_struct *lo,
                                struct pred_struct *pre, long flags, struct loess_context *context);
LOESS_API int loess_try_pointwise(const struct pred_struct *pre, long m, double coverage,
                                  struct ci_struct *ci, struct loess_context *context);
LOESS_API int loess_try_anova(const struct loess_struct *one, const struct loess_struct *two,
                              struct anova_struct *out, struct loess_context *context);

/* For bindings that own the arrays. loess_try_defaults sets the options and leaves every pointer
 * NULL for the caller to set: those of in and out; in.weights may stay NULL, for all ones. A
 * fit then sets out.pseudovalues, out.diagonal and out.robust (all ones) to NULL if it did not
 * compute them, and allocates the kd_tree arrays as one block;
 * copy it, call loess_free_tree, and point kd_tree at the copy. loess_try_adopt marks a struct
 * filled from a saved fit as fitted. */
LOESS_API int loess_try_defaults(long n, long p, struct loess_struct *lo,
                                 struct loess_context *context);
LOESS_API int loess_try_adopt(struct loess_struct *lo, struct loess_context *context);
LOESS_API void loess_free_tree(struct loess_struct *lo);

/* For many calls that each want a few standard errors of one large, interpolated fit.
 * loess_try_gram writes all that they need of the data: a square matrix whose order is the length
 * of kd_tree.vval, (p + 1) * kd_tree.parameter[4]. With it and LOESS_TRUST_DATA, the time of a
 * prediction does not grow with n. With NULL for `gram`, the second call is loess_try_predict. */
LOESS_API int loess_try_gram(const struct loess_struct *lo, double *gram,
                             struct loess_context *context);
LOESS_API int loess_try_predict_from_gram(const double *eval, long m, const struct loess_struct *lo,
                                          const double *gram, struct pred_struct *pre, long flags,
                                          struct loess_context *context);

/* Compile with -DLOESS_EDITION=1992, 2006 or r to choose the control.edition that the two set-up
 * calls leave. They then stand for these. */
LOESS_API void loess_setup_2006(const double *x, const double *y, long n, long p,
                                struct loess_struct *lo);
LOESS_API void loess_setup_r(const double *x, const double *y, long n, long p,
                             struct loess_struct *lo);
LOESS_API int loess_try_setup_2006(const double *x, const double *y, long n, long p,
                                   struct loess_struct *lo, struct loess_context *context);
LOESS_API int loess_try_setup_r(const double *x, const double *y, long n, long p,
                                struct loess_struct *lo, struct loess_context *context);

#if !defined(LOESS_EDITION) && defined(LOESS_DEFAULT_EDITION) /* from pkg-config */
#define LOESS_EDITION LOESS_DEFAULT_EDITION
#endif
#ifdef LOESS_EDITION
#define LOESS_NUMBER_OF_1992 1
#define LOESS_NUMBER_OF_2006 2
#define LOESS_NUMBER_OF_r 3
#define LOESS_JOINED(first, second) first##second
#define LOESS_NUMBER_OF(edition) LOESS_JOINED(LOESS_NUMBER_OF_, edition)
#if LOESS_NUMBER_OF(LOESS_EDITION) == 2
#define loess_setup loess_setup_2006
#define loess_try_setup loess_try_setup_2006
#elif LOESS_NUMBER_OF(LOESS_EDITION) == 3
#define loess_setup loess_setup_r
#define loess_try_setup loess_try_setup_r
#elif LOESS_NUMBER_OF(LOESS_EDITION) != 1
#error "LOESS_EDITION must be 1992, 2006 or r, without quotes"
#endif
#endif

#ifdef __cplusplus
}
#endif
#endif
