// Statistics.h - The totals of a run, under pisa-sim's names.

#ifndef RPL_NATIVE_STATISTICS_H
#define RPL_NATIVE_STATISTICS_H

void statistics_print(void);

/// Continues an open JSON object.
void statistics_print_json(void);

#endif
