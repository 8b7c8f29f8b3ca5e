// HeapInspector.h - Looks for faults in the heap, and draws it.

#ifndef RPL_SIM_HEAPINSPECTOR_H
#define RPL_SIM_HEAPINSPECTOR_H

#include "HeapTracker.h"

#include <stdio.h>

/// Returns false after writing that the program lacks --checks.
bool heap_can_be_inspected(const PalProgram *program);

/// Prints each fault and then a summary. Returns whether there was none.
bool heap_inspect(FILE *out, const Machine *machine, const HeapTracker *heap);

/// Writes the object graph: as a picture, through Graphviz, if the path ends in
/// .svg, .png or .pdf, and otherwise as DOT. Returns false after an error.
bool heap_draw(const char *path, const Machine *machine,
               const HeapTracker *heap);

#endif
