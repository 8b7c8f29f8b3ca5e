// Annotations.h - Reads the ;@ comments that docs/pal-format.md describes.

#ifndef RPL_SIM_ANNOTATIONS_H
#define RPL_SIM_ANNOTATIONS_H

#include "Program.h"

/// What the annotations so far say about the next word. Starts as {program}.
typedef struct {
  PalProgram *program;
  PalRoutine *routine;
  const PalLocation *location;
  const PalZero *zeros;
  bool joins;
  const PalAllocation *request; ///< For the next word
  const PalTrap *trap;
  uint32_t trap_entry;
  RPL_ARRAY(size_t) open_variables;

  // The annotation being read, with its continuation lines joined.
  RplBuffer text;
  Span source;
  unsigned line;
  char *cursor;
  bool failed;
} AnnotationReader;

/// Reads the annotation that starts at `line_text`. Returns false after writing
/// an error.
bool annotations_read(AnnotationReader *reader, const char *line_text,
                      unsigned line);

/// Gives the word that is about to be added what was said about it.
void annotations_apply(AnnotationReader *reader, PalWord *word);

/// Closes the last routine, and frees the reader.
void annotations_finish(AnnotationReader *reader);

#endif
