/* The reflection search for p < 2^127. */
#define TWO_WORDS
#define WALK_METHODS walk_two_words
#include "walker.h"
