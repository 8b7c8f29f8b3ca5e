// Statistics.h - The totals of a run, under pisa-sim's names.

#ifndef RPL_NATIVE_STATISTICS_H
#define RPL_NATIVE_STATISTICS_H

#include "rpl/Support/Json.h"

void statistics_print(void);

/// Continues an open JSON object.
void statistics_write_json(RplJson *json);

#endif
