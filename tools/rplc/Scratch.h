// Scratch.h - A temporary folder, and child processes that work in it. Neither
// outlasts rplc, however it ends.

#ifndef RPLC_SCRATCH_H
#define RPLC_SCRATCH_H

#include <signal.h>
#include <stdbool.h>
#include <sys/types.h>

typedef struct {
  char *folder;
  pid_t cleaner; ///< Also the number of the children's process group
  int lifeline;  ///< A pipe to the cleaner, which starts work when this closes
  sigset_t blocked_before;
} Scratch;

/// Makes the folder, or says why it cannot. Until scratch_close, Ctrl-C and its
/// like only interrupt scratch_run.
bool scratch_open(Scratch *scratch);

/// Runs a program of the PATH with the folder as its TMPDIR. Returns 0 and sets
/// the status as waitpid does, or returns an errno: EINTR if rplc is to end.
int scratch_run(const Scratch *scratch, const char *const *arguments,
                int *status);

/// Ends the children and removes the folder. A signal that has been held off
/// then ends rplc.
void scratch_close(Scratch *scratch);

#endif
