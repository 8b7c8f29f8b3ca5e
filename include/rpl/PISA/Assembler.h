// Assembler.h - The C interface to PISA's assembler and disassembler.
//
// Messages call the input `name`. A function that returns false has written its
// errors to stderr.

#ifndef RPL_PISA_ASSEMBLER_H
#define RPL_PISA_ASSEMBLER_H

#ifdef __cplusplus
extern "C" {
#endif

#include "rpl/Image.h"

/// Fills an empty image, which is to be freed either way.
bool rpl_assemble(RplImage *image, const char *name, const char *text);

/// Appends the program with the bytes of each word, as llvm-mc shows them.
/// Labels stay unresolved, so a fragment of a program will do.
bool rpl_show_encoding(RplBuffer *out, const char *name, const char *text);

/// Appends PAL. A word that is no instruction becomes DATA, with a warning.
void rpl_disassemble(RplBuffer *out, const char *name, RplImage *image,
                     bool shows_encoding);

#ifdef __cplusplus
}
#endif

#endif
