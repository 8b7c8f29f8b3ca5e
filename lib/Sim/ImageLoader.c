// ImageLoader.c - Decodes a binary image into PAL.
//
// Errors, traces, the debugger and --invert all quote the program's text, so an
// image becomes text first, and is then loaded like any other file. The lines
// are those of `pisa-mc --disassemble`. The decoder is the simulator's own, so
// comparing the two checks LLVM's.

#include "ImageLoader.h"
#include "Program.h"
#include "rpl/Support/Text.h"

#include <inttypes.h>

enum { OPCODE_SHIFT = 26, REGISTER_BITS = 5, AMOUNT_BITS = 5 };

typedef struct {
  const OpcodeInfo *info;
  uint8_t reg[MAX_OPERANDS];
  uint32_t number; ///< For a branch, the address of its target
} Decoded;

/// Returns a field of `*bits`, and clears it there.
static uint32_t take_field(uint32_t *bits, unsigned shift, unsigned width) {
  uint32_t field = *bits >> shift & ((1U << width) - 1);
  *bits ^= field << shift;
  return field;
}

static const OpcodeInfo *info_numbered(uint32_t number) {
  for (Opcode opcode = 0; opcode < NAMED_OPCODE_COUNT; opcode++)
    if (opcode != OP_DATA && opcode_info[opcode].number == number)
      return &opcode_info[opcode];
  return NULL;
}

/// Returns false for an unknown opcode, or a bit that is set outside the
/// fields.
static bool decode(const RplImage *image, uint32_t address, Decoded *decoded) {
  uint32_t bits = image->words.items[address].bits;
  *decoded = (Decoded){&opcode_info[OP_DATA], .number = bits};
  if (image->words.items[address].is_data)
    return true;
  const OpcodeInfo *info = decoded->info =
      info_numbered(take_field(&bits, OPCODE_SHIFT, 32 - OPCODE_SHIFT));
  for (unsigned i = 0; info && info->shape[i]; i++) {
    if (info->shape[i] == 'r') {
      decoded->reg[i] = take_field(
          &bits, OPCODE_SHIFT - (i + 1) * REGISTER_BITS, REGISTER_BITS);
      continue;
    }
    unsigned width = info->number_width;
    uint32_t sign = width == AMOUNT_BITS ? 0 : 1U << (width - 1);
    decoded->number = (take_field(&bits, 0, width) ^ sign) - sign;
    if (info->shape[i] == 'l')
      decoded->number += address;
  }
  return info && !bits;
}

static bool name_operands(RplImage *image, const char *name) {
  for (uint32_t address = 0; address < image->words.count; address++) {
    Decoded decoded;
    if (!decode(image, address, &decoded))
      return rpl_error(name,
                       "word %" PRIu32 " is 0x%08" PRIx32 ", which is no "
                       "instruction and is not marked as data",
                       address, image->words.items[address].bits);
    rpl_image_name_operand(image, address, decoded.number,
                           opcode_is_branch(decoded.info - opcode_info));
  }
  return true;
}

static void list_number(RplBuffer *text, const char *label, int64_t number) {
  if (label)
    rpl_buffer_printf(text, " %s", label);
  else
    rpl_buffer_printf(text, " %" PRId64, number);
}

static void list_word(RplBuffer *text, const RplImage *image,
                      uint32_t address) {
  const RplImageWord *word = &image->words.items[address];
  Decoded decoded;
  decode(image, address, &decoded);
  if (word->invented_label)
    rpl_buffer_printf(text, "%s:\n", word->invented_label);
  rpl_buffer_printf(text, "\t%s", decoded.info->name);
  for (size_t i = 0; decoded.info->shape[i]; i++)
    if (decoded.info->shape[i] == 'r')
      rpl_buffer_printf(text, " $%d", decoded.reg[i]);
    else
      list_number(text, word->operand, (int32_t)decoded.number);
  rpl_buffer_putc(text, '\n');
}

bool pal_list_image(RplBuffer *text, const char *name, RplImage *image) {
  if (!name_operands(image, name))
    return false;
  rpl_buffer_puts(text, PAL_HEADER "\n");
  if (image->entry) {
    rpl_buffer_puts(text, "\t.start");
    list_number(text, rpl_image_name_entry(image), image->entry);
    rpl_buffer_putc(text, '\n');
  }
  uint32_t address = 0;
  for (size_t i = 0; i < image->notes.count; i++) {
    const RplImageNote *note = &image->notes.items[i];
    while (address < note->address)
      list_word(text, image, address++);
    rpl_buffer_printf(text, note->kind == RPL_NOTE_LABEL ? "%s:\n" : ";@%s\n",
                      note->text);
  }
  while (address < image->words.count)
    list_word(text, image, address++);
  return true;
}

bool pal_read(const char *path, RplBuffer *text) {
  RplImage image = {0};
  bool ok = rpl_read_image_or_text(path, PAL_MAX_BYTES, &image, text);
  if (ok && image.words.count)
    ok = pal_list_image(text, rpl_input_name(path), &image);
  rpl_image_free(&image);
  return ok;
}
