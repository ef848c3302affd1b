/* The reflection search for p < 2^64. */
#define WALK_METHODS walk_one_word
#include "walker.h"
