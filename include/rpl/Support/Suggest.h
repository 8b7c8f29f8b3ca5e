// Suggest.h - Finds the name for "did you mean".

#ifndef RPL_SUPPORT_SUGGEST_H
#define RPL_SUPPORT_SUGGEST_H

#include <stddef.h>

/// Start with {.typed = name}, offer every candidate, then read `best`.
typedef struct {
  const char *typed;
  const char *best; ///< NULL if nothing was close; the first offered wins ties
  size_t distance;
} RplSuggestion;

void rpl_suggest(RplSuggestion *suggestion, const char *candidate);

#endif
