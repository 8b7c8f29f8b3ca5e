// Image.c - The words of an image, and their names.

#include "rpl/Image.h"
#include "rpl/Support/Text.h"

#include <inttypes.h>
#include <string.h>

void rpl_image_free(RplImage *image) {
  free(image->words.items);
  free(image->notes.items);
  rpl_map_free(&image->labels);
  rpl_arena_free(&image->arena);
}

static const char *keep(RplImage *image, const char *text) {
  return text ? rpl_arena_strndup(&image->arena, text, strlen(text)) : NULL;
}

void rpl_image_add_word(RplImage *image, uint32_t bits, bool is_data,
                        const char *operand) {
  RplImageWord word = {bits, is_data, .operand = keep(image, operand)};
  RPL_PUSH(&image->words, word);
}

void rpl_image_add_note(RplImage *image, RplImageNote note) {
  note.text = keep(image, note.text);
  RPL_PUSH(&image->notes, note);
  if (note.kind == RPL_NOTE_LABEL)
    rpl_map_put(&image->labels, note.text,
                (void *)((uintptr_t)note.address + 1));
}

/// Whether text has no control character but tabs, no space beyond ASCII's, and
/// none of the ASCII characters in `banned`.
static bool is_plain(const char *text, size_t length, const char *banned) {
  for (const char *end = text + length; text < end;) {
    uint32_t code_point = rpl_take_character(&text, end);
    bool is_control = (code_point < ' ' && code_point != '\t') ||
                      (code_point >= 0x7F && code_point < 0xA0);
    if (is_control || rpl_ascii_space(code_point) ||
        (code_point < 0x7F && strchr(banned, (int)code_point)))
      return false;
  }
  return true;
}

bool rpl_image_is_annotation(const char *text, size_t length) {
  return is_plain(text, length, "");
}

bool rpl_image_is_label(const char *text, size_t length) {
  return length && !strchr("0123456789+-$", text[0]) &&
         is_plain(text, length, " \t,;");
}

bool rpl_image_find_label(const RplImage *image, const char *name,
                          uint32_t *address) {
  uintptr_t found = (uintptr_t)rpl_map_get(&image->labels, name);
  *address = found - 1;
  return found;
}

/// Returns NULL if there is no such word, or the name is in use.
static const char *invent_label(RplImage *image, uint32_t address) {
  if (address >= image->words.count)
    return NULL;
  RplImageWord *word = &image->words.items[address];
  if (!word->invented_label) {
    const char *name = rpl_arena_printf(&image->arena, "at_%" PRIu32, address);
    word->invented_label = rpl_map_get(&image->labels, name) ? NULL : name;
  }
  return word->invented_label;
}

static bool stands_for(const RplImage *image, const char *operand,
                       uint32_t value) {
  bool negated = operand[0] == '-';
  uint32_t address;
  return rpl_image_find_label(image, operand + negated, &address) &&
         value == (negated ? -address : address);
}

void rpl_image_name_operand(RplImage *image, uint32_t address, uint32_t value,
                            bool is_target) {
  RplImageWord *word = &image->words.items[address];
  if (!word->operand || !stands_for(image, word->operand, value))
    word->operand = is_target ? invent_label(image, value) : NULL;
}

const char *rpl_image_name_entry(RplImage *image) {
  for (size_t i = 0; i < image->notes.count; i++) {
    const RplImageNote *note = &image->notes.items[i];
    if (note->kind == RPL_NOTE_LABEL && note->address == image->entry)
      return note->text;
  }
  return invent_label(image, image->entry);
}
