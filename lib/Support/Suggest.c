// Suggest.c - Finds the name for "did you mean".

#include "rpl/Support/Suggest.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST_NAME = 64 };

static size_t smaller(size_t a, size_t b) { return a < b ? a : b; }

static int same_letter(char a, char b) {
  return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/// Counts insertions, deletions, replacements and swaps of neighbours, ignoring
/// case.
static size_t edit_distance(const char *a, size_t a_length, const char *b,
                            size_t b_length) {
  unsigned char cost[LONGEST_NAME + 1][LONGEST_NAME + 1];
  for (size_t i = 0; i <= a_length; i++)
    cost[i][0] = i;
  for (size_t j = 0; j <= b_length; j++)
    cost[0][j] = j;
  for (size_t i = 1; i <= a_length; i++)
    for (size_t j = 1; j <= b_length; j++) {
      size_t best =
          smaller(smaller(cost[i - 1][j], cost[i][j - 1]) + 1,
                  cost[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
      if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
          same_letter(a[i - 2], b[j - 1]))
        best = smaller(best, cost[i - 2][j - 2] + 1);
      cost[i][j] = best;
    }
  return cost[a_length][b_length];
}

void rpl_suggest(RplSuggestion *suggestion, const char *candidate) {
  size_t typed = strnlen(suggestion->typed, LONGEST_NAME + 1);
  size_t offered = strnlen(candidate, LONGEST_NAME + 1);
  // Any one letter is one edit from any other, which says nothing.
  size_t limit = smaller((typed + 2) / 3, typed ? typed - 1 : 0);
  if (typed > LONGEST_NAME || offered > LONGEST_NAME ||
      offered > typed + limit || typed > offered + limit)
    return;
  size_t distance = edit_distance(suggestion->typed, typed, candidate, offered);
  if (distance <= limit &&
      (!suggestion->best || distance < suggestion->distance)) {
    suggestion->best = candidate;
    suggestion->distance = distance;
  }
}
