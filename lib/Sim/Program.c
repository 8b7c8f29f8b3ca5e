// Program.c - Questions about a loaded program.

#include "Program.h"
#include "rpl/Support/Text.h"

#include <string.h>
#include <sys/stat.h>

void pal_free(PalProgram *program) {
  for (size_t i = 0; i < program->files.count; i++)
    if (program->files.items[i])
      rpl_buffer_free(&program->files.items[i]->text);
  for (size_t i = 0; i < program->classes.count; i++)
    free(program->classes.items[i].own_fields.items);
  free(program->words.items);
  free(program->labels.items);
  free(program->files.items);
  free(program->classes.items);
  free(program->variables.items);
  free(program->global_annotations.items);
  rpl_map_free(&program->labels_by_name);
  rpl_map_free(&program->classes_by_name);
  rpl_arena_free(&program->arena);
}

const PalTrap *pal_trap_behind(const PalProgram *program,
                               const PalWord *branch) {
  const PalWord *target = pal_instruction(program, branch->immediate);
  return target ? target->trap : NULL;
}

bool pal_find_finish(const PalProgram *program, uint32_t *address) {
  size_t count = program->words.count;
  for (size_t i = 0; i < count; i++) {
    *address = (program->start + i) % count;
    const PalWord *entry =
        pal_instruction(program, *address - (TRAP_WORDS - 1 - TRAP_ENTRY));
    if (pal_holds(program, *address, OP_FINISH) && !(entry && entry->trap))
      return true;
  }
  return false;
}

const PalLabel *pal_label_before(const PalProgram *program, uint32_t address) {
  size_t low = 0, high = program->labels.count;
  while (low < high) {
    size_t middle = (low + high) / 2;
    if (program->labels.items[middle]->address <= address)
      low = middle + 1;
    else
      high = middle;
  }
  return low ? program->labels.items[low - 1] : NULL;
}

static bool is_separator(char byte) {
  return byte == ' ' || byte == ',' || byte == '\t' || byte == '\v' ||
         byte == '\f';
}

Span pal_next_token(const char **cursor) {
  const char *begin = *cursor;
  while (is_separator(*begin))
    begin++;
  const char *end = begin;
  while (*end && *end != '\n' && *end != ';' && !is_separator(*end))
    end++;
  *cursor = end;
  return (Span){begin, end - begin};
}

void pal_spell(RplBuffer *out, const PalWord *word) {
  const char *cursor = word->mnemonic;
  for (Span token = pal_next_token(&cursor); token.length;
       token = pal_next_token(&cursor)) {
    if (token.text != word->mnemonic)
      rpl_buffer_putc(out, ' ');
    rpl_buffer_append(out, token.text, token.length);
  }
}

RplPlace pal_word_place(const PalProgram *program, uint32_t address) {
  RplPlace place = {.file = program->name};
  if (address < program->words.count) {
    const PalWord *word = &program->words.items[address];
    place.line = word->line;
    place.column = word->mnemonic - word->line_text + 1;
    place.line_text = word->line_text;
  }
  return place;
}

/// The path comes from the .pal file, so it may name a pipe that would block.
static void read_source(PalFile *file) {
  struct stat status;
  RplBuffer error = {0};
  if (file->is_user && strcmp(file->path, "-") != 0 &&
      stat(file->path, &status) == 0 && S_ISREG(status.st_mode))
    rpl_try_read_text(file->path, PAL_MAX_BYTES, &file->text, &error);
  rpl_buffer_free(&error);
  file->was_read = true;
}

RplPlace pal_site_place(const PalSite *site) {
  if (!site->file->was_read)
    read_source(site->file);
  const char *text = rpl_buffer_text(&site->file->text);
  return (RplPlace){.file = site->file->path,
                    .line = site->line,
                    .column = site->column,
                    .line_text = rpl_find_line(text, site->line)};
}

const PalClass *pal_class(const PalProgram *program, uint32_t id) {
  return id - 1 < program->classes.count ? &program->classes.items[id - 1]
                                         : NULL;
}

uint32_t pal_class_id(const PalProgram *program, Span name) {
  return (uintptr_t)rpl_map_get_n(&program->classes_by_name, name.text,
                                  name.length);
}
