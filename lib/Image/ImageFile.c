// ImageFile.c - Writes and reads the file of an image.
//
// The file is all little-endian words: a header, the program, a bit for each
// word that says whether it is data, and the notes.

#include "rpl/Image.h"
#include "rpl/Support/Diagnostic.h"
#include "rpl/Support/Text.h"

#include <inttypes.h>
#include <string.h>

enum { WORD_BYTES = 4, WORD_BITS = 32, VERSION = 1, KIND_SHIFT = 24 };

/// The words of the header.
enum { MAGIC, FORMAT, ENTRY, PROGRAM_WORDS, NOTE_WORDS, HEADER_WORDS };

static const char magic[] = "\177PIS";

static size_t words_for(size_t count, size_t per_word) {
  return (count + per_word - 1) / per_word;
}

static void put_word(RplBuffer *out, uint32_t word) {
  for (int shift = 0; shift < WORD_BITS; shift += 8)
    rpl_buffer_putc(out, (char)(word >> shift));
}

static void put_note(RplBuffer *out, RplImageNote note) {
  size_t length = strlen(note.text);
  put_word(out, (uint32_t)note.kind << KIND_SHIFT | note.address);
  rpl_buffer_append(out, note.text, length);
  rpl_buffer_append(out, "\0\0\0", WORD_BYTES - length % WORD_BYTES);
}

static void put_notes(RplBuffer *out, const RplImage *image) {
  for (size_t i = 0; i < image->notes.count; i++)
    put_note(out, image->notes.items[i]);
  for (size_t i = 0; i < image->words.count; i++) {
    const char *operand = image->words.items[i].operand;
    if (operand)
      put_note(out, (RplImageNote){RPL_NOTE_OPERAND, i, operand});
  }
}

static void put_data_map(RplBuffer *out, const RplImage *image) {
  for (size_t first = 0; first < image->words.count; first += WORD_BITS) {
    uint32_t bits = 0;
    for (size_t i = 0; i < WORD_BITS && first + i < image->words.count; i++)
      bits |= (uint32_t)image->words.items[first + i].is_data << i;
    put_word(out, bits);
  }
}

void rpl_image_write(RplBuffer *out, const RplImage *image, bool with_notes) {
  RplBuffer notes = {0};
  if (with_notes)
    put_notes(&notes, image);
  rpl_buffer_puts(out, magic);
  put_word(out, VERSION);
  put_word(out, image->entry);
  put_word(out, image->words.count);
  put_word(out, notes.length / WORD_BYTES);
  for (size_t i = 0; i < image->words.count; i++)
    put_word(out, image->words.items[i].bits);
  put_data_map(out, image);
  rpl_buffer_append(out, rpl_buffer_text(&notes), notes.length);
  rpl_buffer_free(&notes);
}

void rpl_image_write_hex(RplBuffer *out, const RplImage *image) {
  rpl_buffer_printf(out, "// entry %08" PRIx32 "\n", image->entry);
  for (size_t i = 0; i < image->words.count; i++)
    rpl_buffer_printf(out, "%08" PRIx32 "\n", image->words.items[i].bits);
}

bool rpl_is_image(const char *bytes, size_t length) {
  return length >= WORD_BYTES && memcmp(bytes, magic, WORD_BYTES) == 0;
}

static uint32_t word_at(const char *bytes, size_t index) {
  uint32_t word = 0;
  for (size_t i = WORD_BYTES; i--;)
    word = word << 8 | (unsigned char)bytes[index * WORD_BYTES + i];
  return word;
}

/// Returns what is wrong with the note, or NULL after adding it to the image.
static const char *take_note(RplImage *image, RplImageNote note) {
  size_t length = strlen(note.text), count = image->notes.count;
  if (note.address + (note.kind == RPL_NOTE_OPERAND) > image->words.count)
    return "lies outside the program";
  switch (note.kind) {
  case RPL_NOTE_OPERAND:
    // It is printed only if it turns out to name a label.
    image->words.items[note.address].operand =
        rpl_arena_strndup(&image->arena, note.text, length);
    return NULL;
  case RPL_NOTE_LABEL:
    if (!rpl_image_is_label(note.text, length))
      return "is not a valid label";
    if (rpl_map_get(&image->labels, note.text))
      return "repeats a label";
    break;
  case RPL_NOTE_ANNOTATION:
    if (!rpl_image_is_annotation(note.text, length))
      return "is not a valid annotation";
    break;
  default:
    return "is of an unknown kind";
  }
  if (count && note.address < image->notes.items[count - 1].address)
    return "is out of order";
  rpl_image_add_note(image, note);
  return NULL;
}

/// The notes are the words from `index` up to the end of the file.
static bool read_notes(RplImage *image, const char *name, const char *bytes,
                       size_t length, size_t index) {
  while (index * WORD_BYTES < length) {
    uint32_t head = word_at(bytes, index);
    RplImageNote note = {head >> KIND_SHIFT, head % (1 << KIND_SHIFT),
                         bytes + (index + 1) * WORD_BYTES};
    const char *fault = memchr(note.text, '\0', bytes + length - note.text)
                            ? take_note(image, note)
                            : "has no end";
    if (fault)
      return rpl_error(name, "the image is damaged: the note at byte %zu %s",
                       index * WORD_BYTES, fault);
    index += 1 + words_for(strlen(note.text) + 1, WORD_BYTES);
  }
  return true;
}

bool rpl_image_read(RplImage *image, const char *name, const char *bytes,
                    size_t length) {
  if (length < (size_t)HEADER_WORDS * WORD_BYTES)
    return rpl_error(name, "the image is damaged: it ends within its header");
  if (word_at(bytes, FORMAT) != VERSION)
    return rpl_error(name, "the image has format version %" PRIu32 ", not %d",
                     word_at(bytes, FORMAT), VERSION);
  size_t count = word_at(bytes, PROGRAM_WORDS);
  if (!count || count > RPL_IMAGE_MAX_WORDS)
    return rpl_error(name, "the image has %zu words, and not from 1 to %d",
                     count, RPL_IMAGE_MAX_WORDS);
  size_t map = HEADER_WORDS + count, notes = map + words_for(count, WORD_BITS);
  uint64_t size = ((uint64_t)notes + word_at(bytes, NOTE_WORDS)) * WORD_BYTES;
  if (length != size)
    return rpl_error(name,
                     "the image is damaged: it has %zu bytes, but its header "
                     "says %" PRIu64,
                     length, size);

  image->entry = word_at(bytes, ENTRY);
  for (size_t i = 0; i < count; i++) {
    bool is_data = word_at(bytes, map + i / WORD_BITS) >> i % WORD_BITS & 1;
    rpl_image_add_word(image, word_at(bytes, HEADER_WORDS + i), is_data, NULL);
  }
  return read_notes(image, name, bytes, length, notes);
}

bool rpl_read_image_or_text(const char *path, size_t max_bytes, RplImage *image,
                            RplBuffer *text) {
  const char *name = rpl_input_name(path);
  RplBuffer bytes = {0}, error = {0};
  bool ok = rpl_try_read_bytes(path, max_bytes, &bytes, &error);
  if (ok && rpl_is_image(bytes.data, bytes.length))
    ok = rpl_image_read(image, name, bytes.data, bytes.length);
  else if (!ok || !rpl_decode_text(bytes.data, bytes.length, text, &error))
    ok = rpl_error(name, "cannot read the file: %s", error.data);
  rpl_buffer_free(&bytes);
  rpl_buffer_free(&error);
  return ok;
}
