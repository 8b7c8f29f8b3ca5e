// Profile.h - Counts steps by method and by source line.

#ifndef RPL_SIM_PROFILE_H
#define RPL_SIM_PROFILE_H

#include "Machine.h"

#include <stdio.h>

typedef struct {
  const char *name; ///< A method, a label, or a file's path
  uint32_t line;    ///< 0 in the table of methods
  const PalSite *site;
  uint32_t address;
  uint64_t steps;
} ProfileRow;

typedef RPL_ARRAY(ProfileRow) ProfileTable;

typedef struct {
  Observer observer;
  const PalProgram *program;
  uint64_t *own;     ///< By address: how often it ran
  uint64_t *charged; ///< By address: the same, with the library code it called
} Profile;

void profile_start(Profile *profile, Machine *machine);
void profile_free(Profile *profile);

/// The tables, most steps first. The caller frees the items.
ProfileTable profile_by_method(const Profile *profile);
ProfileTable profile_by_line(const Profile *profile);

void profile_print(FILE *out, const Profile *profile);

#endif
