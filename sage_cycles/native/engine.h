/* The `walk_engine` of walk.h, for the arithmetic that the including file chooses. */
#include "theta.h"
#include "walk.h"

typedef struct {
    field F;
    theta_constants T;
} engine;

/* Vectors need a stricter alignment than the caller's memory has. */
static engine *aligned(const void *memory)
{
    return (engine *)((uintptr_t)memory + -(uintptr_t)memory % _Alignof(engine));
}

/* Convert WIDTH elements that lie `stride` apart; and back. */
static fp2 load(const field *F, const walk_element *x, size_t stride)
{
    word a[WIDTH], b[WIDTH];
    for (int w = 0; w < WIDTH; w++)
        a[w] = x[w * stride].a, b[w] = x[w * stride].b;
    return fp2_scale(F, (fp2){fp_pack(a), fp_pack(b)}, F->r_squared);
}

static void store(const field *F, walk_element *out, size_t stride, fp2 x)
{
    word a[WIDTH], b[WIDTH];
    for (int w = 0; w < WIDTH; w++)
        a[w] = 1;
    x = fp2_scale(F, x, fp_pack(a));
    fp_unpack(F, a, x.a);
    fp_unpack(F, b, x.b);
    for (int w = 0; w < WIDTH; w++)
        out[w * stride] = (walk_element){a[w], b[w]};
}

static int engine_init(void *self, walk_integer p, walk_integer d)
{
    engine *E = aligned(self);
    if (!field_init(&E->F, p, d))
        return 0;
    theta_init(&E->F, &E->T);
    return 1;
}

static int search(const void *self, const walk_element *plain, int depth)
{
    enum { COUNT = WALK_NODES / WIDTH, BATCH = COUNT < +LANES ? COUNT : +LANES };
    const field *F = &aligned(self)->F;
    node nodes[COUNT];
    for (int k = 0; k < COUNT; k++, plain += 3 * WIDTH)
        nodes[k] = (node){load(F, plain, 3), load(F, plain + 1, 3), load(F, plain + 2, 3)};
    for (int k = 0; k < COUNT; k += BATCH)
        if (search_nodes(F, &aligned(self)->T, nodes + k, BATCH, depth))
            return 1;
    return 0;
}

static void arithmetic(const void *self, walk_element results[5], walk_element u, walk_element v)
{
    const field *F = &aligned(self)->F;
    const fp2 x = load(F, &u, 0), y = load(F, &v, 0);
    store(F, results + 0, 0, fp2_add(F, x, y));
    store(F, results + 1, 0, fp2_sub(F, x, y));
    store(F, results + 2, 0, fp2_mul(F, x, y));
    store(F, results + 3, 0, fp2_sqr(F, x));
    store(F, results + 4, 0, fp2_inv(F, x));
}

static void square_roots(const void *self, walk_element *elements, size_t n)
{
    const field *F = &aligned(self)->F;
    for (size_t start = 0; start < n; start += WALK_ROOTS) {
        fp2 batch[WALK_ROOTS / WIDTH];
        for (int k = 0; k < WALK_ROOTS / WIDTH; k++)
            batch[k] = load(F, elements + start + k * WIDTH, 1);
        fp2_sqrt_many(F, batch, batch, WALK_ROOTS / WIDTH);
        for (int k = 0; k < WALK_ROOTS / WIDTH; k++)
            store(F, elements + start + k * WIDTH, 1, batch[k]);
    }
}

static const walk_engine this_engine = {sizeof(engine) + _Alignof(engine), engine_init, search,
                                        arithmetic, square_roots};
