// Image.h - A PISA program as 32-bit words, and the file that holds them.
//
// The words alone do not make a program: a word of data may look like an
// instruction, and nothing shows where to begin. So an image also has the entry
// and a mark on each word of data. Its notes keep the labels and annotations,
// which a run can do without. docs/pisa-mc.md gives the file's layout.

#ifndef RPL_IMAGE_H
#define RPL_IMAGE_H

#include "rpl/Support/Buffer.h"
#include "rpl/Support/Map.h"

#include <stdbool.h>
#include <stdint.h>

enum { RPL_IMAGE_MAX_WORDS = 1 << 23 };

typedef struct {
  uint32_t bits;
  bool is_data;
  const char *operand; ///< The label that its number was written as, or NULL
  const char *invented_label; ///< Set if a target here had no name
} RplImageWord;

/// The numbers are those of the file.
typedef enum {
  RPL_NOTE_LABEL = 1,
  RPL_NOTE_ANNOTATION, ///< The rest of a line that begins with ";@"
  RPL_NOTE_OPERAND     ///< In memory, this is a word's `operand` instead
} RplNoteKind;

/// A line of PAL that stands before the word at `address`, or after the last.
typedef struct {
  RplNoteKind kind;
  uint32_t address;
  const char *text;
} RplImageNote;

/// Starts as {0}.
typedef struct {
  uint32_t entry;
  RPL_ARRAY(RplImageWord) words;
  RPL_ARRAY(RplImageNote) notes; ///< In the order of the text
  RplMap labels;                 ///< To each one's address plus 1
  RplArena arena;
} RplImage;

void rpl_image_free(RplImage *image);

// Building an image. Strings are copied.

/// `operand` is a label, a label after a minus sign, or NULL.
void rpl_image_add_word(RplImage *image, uint32_t bits, bool is_data,
                        const char *operand);
/// Adds a label or an annotation, at an address no lower than the last one's.
void rpl_image_add_note(RplImage *image, RplImageNote note);

/// Whether text may be a note: it must stay on its line, and may not command a
/// terminal. A label must also be one token, and not pass for a number or a
/// register.
bool rpl_image_is_annotation(const char *text, size_t length);
bool rpl_image_is_label(const char *text, size_t length);

bool rpl_image_find_label(const RplImage *image, const char *name,
                          uint32_t *address);

// Listing an image. Both of these may invent a label, so a listing calls them
// for all words before it prints any.

/// Settles the `operand` of the word at `address`, whose bits give the number
/// `value`. A name that disagrees with the bits is dropped, and the target of a
/// branch gets one if it lies within the program.
void rpl_image_name_operand(RplImage *image, uint32_t address, uint32_t value,
                            bool is_target);
/// A label of the entry, or NULL if it must be written as a number.
const char *rpl_image_name_entry(RplImage *image);

// Files. A function that returns false has said why on stderr.

/// Appends the binary file.
void rpl_image_write(RplBuffer *out, const RplImage *image, bool with_notes);
/// Appends the words as text for Verilog's $readmemh.
void rpl_image_write_hex(RplBuffer *out, const RplImage *image);

bool rpl_is_image(const char *bytes, size_t length);
/// Reads bytes for which rpl_is_image holds. Messages call them `name`.
bool rpl_image_read(RplImage *image, const char *name, const char *bytes,
                    size_t length);

/// Reads a file into `image` if it is one, and else into `text`, as
/// rpl_read_text does. An image always has some words.
bool rpl_read_image_or_text(const char *path, size_t max_bytes, RplImage *image,
                            RplBuffer *text);

#endif
