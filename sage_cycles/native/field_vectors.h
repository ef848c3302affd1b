/* The operations of F_p that field.h builds on, for eight elements at once in AVX-512 IFMA.
 *
 * Each element is x R mod p in [0, 2p), in two limbs of 52 bits, and R = 2^104. As 8p < R, a
 * sum of two products is below 2p after Montgomery's reduction, with no final subtraction.
 * A condition is a mask with one bit for each element.
 */

#define LIMB_MASK ((1LL << 52) - 1)

/* Add the low or the high 52 bits of the product of the low 52 bits of x and y. */
INLINE limbs add_low(limbs sum, limbs x, limbs y) { return _mm512_madd52lo_epu64(sum, x, y); }
INLINE limbs add_high(limbs sum, limbs x, limbs y) { return _mm512_madd52hi_epu64(sum, x, y); }

INLINE fp carried(limbs low, limbs high) { return (fp){low & LIMB_MASK, high + (low >> 52)}; }

INLINE fp fp_select(int condition, fp x, fp y)
{
    return (fp){_mm512_mask_blend_epi64(condition, y.low, x.low),
                _mm512_mask_blend_epi64(condition, y.high, x.high)};
}

/* Return the signed number with these limbs, plus m if it is negative. */
INLINE fp wrapped(limbs low, limbs high, fp m)
{
    const limbs negative = (high + (low >> 52)) >> 63;
    return carried(low + (m.low & negative), high + (m.high & negative));
}

INLINE fp fp_sub(const field *F, fp x, fp y)
{
    return wrapped(x.low - y.low, x.high - y.high, F->twice_p);
}

INLINE fp fp_add(const field *F, fp x, fp y)
{
    return wrapped(x.low + y.low - F->twice_p.low, x.high + y.high - F->twice_p.high, F->twice_p);
}

INLINE fp fp_half(const field *F, fp x)
{
    const limbs odd = -(x.low & 1), high = x.high + (F->once_p.high & odd);
    return carried((x.low + (F->once_p.low & odd) + ((high & 1) << 52)) >> 1, high >> 1);
}

/* A sum of products, in four limbs that have not been carried. */
typedef struct {
    limbs t[4];
} product;

INLINE product add_product(product sum, fp x, fp y)
{
    sum.t[0] = add_low(sum.t[0], x.low, y.low);
    sum.t[1] = add_low(add_low(add_high(sum.t[1], x.low, y.low), x.low, y.high), x.high, y.low);
    sum.t[2] = add_high(add_high(add_low(sum.t[2], x.high, y.high), x.low, y.high), x.high, y.low);
    sum.t[3] = add_high(sum.t[3], x.high, y.high);
    return sum;
}

/* Return sum / R mod p. Each round adds the multiple of p that rounds a limb up to 2^52. */
INLINE fp fp_reduce(const field *F, product sum)
{
    const fp p = F->once_p;
    limbs *t = sum.t;
    for (int k = 0; k < 2; k++) {
        const limbs m = add_low((limbs){0}, t[k], F->minus_inverse);
        t[k + 1] = add_low(add_high(t[k + 1] + ((t[k] + LIMB_MASK) >> 52), m, p.low), m, p.high);
        t[k + 2] = add_high(t[k + 2], m, p.high);
    }
    return carried(t[2], t[3]);
}

INLINE fp fp_mul(const field *F, fp x, fp y)
{
    return fp_reduce(F, add_product((product){0}, x, y));
}

INLINE fp fp_sqr(const field *F, fp x)
{
    const limbs zero = {0}, doubled = x.high + x.high;
    return fp_reduce(F, (product){{add_low(zero, x.low, x.low),
                                   add_low(add_high(zero, x.low, x.low), x.low, doubled),
                                   add_high(add_low(zero, x.high, x.high), x.low, doubled),
                                   add_high(zero, x.high, x.high)}});
}

/* Return x y + u v, and x y - u v, with a single reduction. */
INLINE fp fp_dot(const field *F, fp x, fp y, fp u, fp v)
{
    return fp_reduce(F, add_product(add_product((product){0}, x, y), u, v));
}

INLINE fp fp_cross(const field *F, fp x, fp y, fp u, fp v)
{
    return fp_dot(F, x, y, carried(F->twice_p.low - u.low, F->twice_p.high - u.high), v);
}

INLINE fp least_residue(const field *F, fp x)
{
    return wrapped(x.low - F->once_p.low, x.high - F->once_p.high, F->once_p);
}

/* Return the mask of the elements that are zero. */
INLINE int fp_zeros(const field *F, fp x)
{
    x = least_residue(F, x);
    return _mm512_cmpeq_epi64_mask(x.low | x.high, (limbs){0});
}

/* Take eight words as an `fp`, and back to [0, p). Neither multiplies by R. */
INLINE fp fp_pack(const word *n)
{
    uint64_t low[WIDTH], high[WIDTH];
    for (int w = 0; w < WIDTH; w++)
        low[w] = n[w] & LIMB_MASK, high[w] = n[w] >> 52;
    return (fp){_mm512_loadu_si512(low), _mm512_loadu_si512(high)};
}

INLINE void fp_unpack(const field *F, word *n, fp x)
{
    x = least_residue(F, x);
    for (int w = 0; w < WIDTH; w++)
        n[w] = (word)(uint64_t)x.high[w] << 52 | (uint64_t)x.low[w];
}

INLINE fp repeated(word n)
{
    return (fp){_mm512_set1_epi64(n & LIMB_MASK), _mm512_set1_epi64(n >> 52)};
}

/* Finish the setting up of the above, given F->p and F->p_inverse. */
INLINE void init_one(field *F)
{
    F->once_p = repeated(F->p);
    F->twice_p = repeated(2 * F->p);
    F->minus_inverse = repeated(-F->p_inverse).low;
    F->one = repeated(((word)1 << FP_BITS) % F->p);
}
