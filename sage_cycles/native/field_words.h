/* The operations of F_p that field.h builds on, for one element in one or two words.
 *
 * An `fp` holds x R mod p in [0, p), where R = 2^FP_BITS. So 0 is zero, and elements are
 * equal exactly when their words are.
 */

/* Return the low half of the integer x y, and store the high half. */
INLINE fp wide_product(fp x, fp y, fp *high)
{
#ifdef TWO_WORDS
    uint64_t x0 = (uint64_t)x, x1 = x >> 64, y0 = (uint64_t)y, y1 = y >> 64;
    uint128 low = (uint128)x0 * y0;
    uint128 first = (uint128)x0 * y1 + (uint64_t)(low >> 64);
    uint128 second = (uint128)x1 * y0 + (uint64_t)first;
    *high = (uint128)x1 * y1 + (uint64_t)(first >> 64) + (uint64_t)(second >> 64);
    return second << 64 | (uint64_t)low;
#else
    uint128 product = (uint128)x * y;
    *high = product >> 64;
    return (fp)product;
#endif
}

/* Return x < y for plain integers. */
INLINE fp borrow_of(fp x, fp y)
{
#ifdef TWO_WORDS
    return ((~x & y) | (~(x ^ y) & (x - y))) >> 127; /* compilers would branch on x < y */
#else
    return x < y;
#endif
}

/* Return x if the condition holds, else y. A branch here would be mispredicted half the time. */
INLINE fp fp_select(int condition, fp x, fp y) { return y ^ ((x ^ y) & -(fp)(condition != 0)); }

INLINE fp fp_sub(const field *F, fp x, fp y)
{
#ifdef TWO_WORDS
    return x - y + (F->p & (fp)((__int128)(x - y) >> 127)); /* p < 2^127 leaves a sign bit */
#else
    /* The empty statement has both values computed, so that the choice needs no branch. */
    fp wrapped = x - y + F->p;
    __asm__("" : "+r"(wrapped));
    return x < y ? wrapped : x - y;
#endif
}

INLINE fp fp_add(const field *F, fp x, fp y) { return fp_sub(F, x, F->p - y); }
INLINE fp fp_half(const field *F, fp x) { return (x >> 1) + (((F->p >> 1) + 1) & -(x & 1)); }

/* Return (high R + low) / R mod p, for high < p. */
INLINE fp fp_reduce(const field *F, fp high, fp low)
{
    fp excess;
    wide_product(low * F->p_inverse, F->p, &excess);
    return fp_sub(F, high, excess);
}

INLINE fp fp_mul(const field *F, fp x, fp y)
{
    fp high, low = wide_product(x, y, &high);
    return fp_reduce(F, high, low);
}

INLINE fp fp_sqr(const field *F, fp x) { return fp_mul(F, x, x); }

/* Return x y + u v with a single reduction. */
INLINE fp fp_dot(const field *F, fp x, fp y, fp u, fp v)
{
    fp high, other, low = wide_product(x, y, &high), sum = low + wide_product(u, v, &other);
    /* Each high half is at most p - 2, so the carry leaves one below p. */
    return fp_reduce(F, fp_add(F, high + borrow_of(sum, low), other), sum);
}

/* Return x y - u v likewise. */
INLINE fp fp_cross(const field *F, fp x, fp y, fp u, fp v)
{
    fp high, other, low = wide_product(x, y, &high), less = wide_product(u, v, &other);
    return fp_reduce(F, fp_sub(F, high, other + borrow_of(low, less)), low - less);
}

/* Return whether x is zero. */
INLINE int fp_zeros(const field *F, fp x) { return (void)F, !x; }

/* Take a word as an `fp`, and back. Neither multiplies by R. */
INLINE fp fp_pack(const word *n) { return *n; }
INLINE void fp_unpack(const field *F, word *n, fp x) { (void)F, *n = x; }

/* Return the plain integer in [0, p), or the plain coordinates. */
INLINE word fp_to_int(const field *F, fp x) { return fp_reduce(F, 0, x); }

INLINE fp2 fp2_to_ints(const field *F, fp2 x)
{
    return (fp2){fp_to_int(F, x.a), fp_to_int(F, x.b)};
}

INLINE int fp2_is_zero(fp2 x) { return !(x.a | x.b); }

/* Finish the setting up of the above, given F->p and F->p_inverse. */
INLINE void init_one(field *F) { F->one = -F->p % F->p; }
