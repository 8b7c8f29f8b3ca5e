// Backtrace.h - The calls in progress, as the source has them.

#ifndef RPL_SIM_BACKTRACE_H
#define RPL_SIM_BACKTRACE_H

#include "Machine.h"

#include <stdio.h>

/// A method in progress, called or inlined. In a file without annotations,
/// `site` has only a label for a name.
typedef struct {
  PalSite site;
  bool runs_backwards;
  uint32_t address;
  uint32_t level;     ///< The index of `site` in the address's location
  size_t frame_count; ///< The machine's frames up to this one's own
} Activation;

typedef RPL_ARRAY(Activation) Backtrace;

/// Lists the activations, innermost first, up to `limit` of them. Those of the
/// run-time library are left out unless there are no others. `at`, if not NULL,
/// stands in for the location of the current instruction.
Backtrace backtrace_take(const Machine *machine, const PalLocation *at,
                         size_t limit);

/// rplc cuts a long method into routines, its "parts". A part has a frame, but
/// is no call in the source. Of the first `count` frames, returns how many
/// remain when those of parts are dropped from the end: 2 for main, f, a part
/// of f.
size_t backtrace_method_frames(const Machine *machine, size_t count);

/// The index of the first frame from `index` on that is not a part's, or else
/// the number of frames.
size_t backtrace_next_call(const Machine *machine, size_t index);

/// Where an activation stands: in its source, or else in the .pal file.
RplPlace backtrace_place(const Machine *machine, const Activation *activation);

/// Prints "#N METHOD at FILE:LINE:COLUMN", and whether it runs backwards.
void backtrace_print_one(FILE *out, const Machine *machine,
                         const Backtrace *backtrace, size_t index);

/// Prints every activation, or both ends if there are more than `most`.
void backtrace_print(FILE *out, const Machine *machine,
                     const Backtrace *backtrace, size_t most);

/// The innermost site in a user's file, of the current instruction or of the
/// calls that led to it; NULL if there is none.
const PalSite *backtrace_user_site(const Machine *machine);

#endif
