// Annotations.c - Reads the ;@ comments that docs/pal-format.md describes.
//
// After a mistake the operand readers return harmless values, so that a handler
// reads straight through and only the first mistake is reported.

#include "Annotations.h"
#include "rpl/Support/Options.h"

#include <ctype.h>
#include <string.h>

enum { FORMAT_VERSION = 1, MAX_FILES = 1 << 16 };

static void expected(AnnotationReader *reader, const char *at,
                     const char *what) {
  if (reader->failed)
    return;
  reader->failed = true;
  RplPlace place = {.file = reader->program->name,
                    .line = reader->line,
                    .column = at - reader->text.data + 1,
                    .line_text = reader->source.text};
  rpl_report(RPL_ERROR, place, "malformed annotation: expected %s", what);
}

static bool at_end(AnnotationReader *reader) {
  reader->cursor += strspn(reader->cursor, " \t");
  return !*reader->cursor;
}

static const char *read_word(AnnotationReader *reader) {
  at_end(reader);
  char *word = reader->cursor;
  reader->cursor += strcspn(word, " \t");
  if (*reader->cursor)
    *reader->cursor++ = '\0';
  return word;
}

static uint32_t read_number(AnnotationReader *reader, int64_t least,
                            int64_t most, const char *what) {
  const char *word = read_word(reader);
  int64_t value;
  if (rpl_parse_integer(word, least, most, &value))
    return (uint32_t)value;
  expected(reader, word, what);
  return (uint32_t)least;
}

static uint32_t read_count(AnnotationReader *reader) {
  return read_number(reader, 0, INT32_MAX, "a number that is not negative");
}

static int32_t read_offset(AnnotationReader *reader) {
  return (int32_t)read_number(reader, INT32_MIN, INT32_MAX, "an offset");
}

static uint32_t read_class_id(AnnotationReader *reader) {
  return read_number(reader, 1, (int64_t)reader->program->classes.count,
                     "the number of a class declared above");
}

static uint8_t read_register(AnnotationReader *reader) {
  if (at_end(reader) || *reader->cursor != '$')
    expected(reader, reader->cursor, "a register");
  else
    reader->cursor++;
  return read_number(reader, 0, REGISTER_COUNT - 1, "a register");
}

static PalOperand read_operand(AnnotationReader *reader) {
  if (!at_end(reader) && *reader->cursor == '$')
    return (PalOperand){true, read_register(reader)};
  return (PalOperand){false, read_number(reader, INT32_MIN, UINT32_MAX,
                                         "a register or a number")};
}

/// Takes one byte of a string, or the escape that stands for one.
static char read_string_byte(AnnotationReader *reader) {
  const char *at = reader->cursor++;
  if (at[0] != '\\')
    return at[0];
  if (at[1] == '\\' || at[1] == '"')
    return *reader->cursor++;
  if (!isxdigit((unsigned char)at[1]) || !isxdigit((unsigned char)at[2])) {
    expected(reader, at, "\\\\, \\\" or two hexadecimal digits");
    return at[0];
  }
  reader->cursor += 2;
  return (char)strtol((char[]){at[1], at[2], '\0'}, NULL, 16);
}

static char *read_string(AnnotationReader *reader) {
  bool opened = !at_end(reader) && *reader->cursor == '"';
  char *begin = reader->cursor, *end = begin;
  if (opened)
    for (reader->cursor++; *reader->cursor && *reader->cursor != '"';)
      *end++ = read_string_byte(reader);
  if (opened && *reader->cursor)
    reader->cursor++;
  else
    expected(reader, begin, "a string in double quotes");
  return rpl_arena_strndup(&reader->program->arena, begin, end - begin);
}

static bool remove_suffix(char *name, size_t *length, const char *suffix) {
  size_t tail = strlen(suffix);
  if (*length <= tail || strcmp(name + *length - tail, suffix) != 0)
    return false;
  *length -= tail;
  name[*length] = '\0';
  return true;
}

/// Reads a method's name, and takes off it the suffixes that mark a copy.
static const char *read_method(AnnotationReader *reader, bool *is_inverse) {
  char *name = read_string(reader);
  size_t length = strlen(name);
  remove_suffix(name, &length, ".silent");
  *is_inverse = false;
  while (remove_suffix(name, &length, ".inverse"))
    *is_inverse = !*is_inverse;
  return name;
}

#define KEEP(reader, value)                                                    \
  rpl_arena_copy(&(reader)->program->arena, &(value), sizeof(value))

static void read_version(AnnotationReader *reader) {
  read_number(reader, FORMAT_VERSION, FORMAT_VERSION,
              "format version 1; compile the program again with the rplc that "
              "came with this pisa-sim");
  reader->program->is_annotated = true;
}

static void read_checks(AnnotationReader *reader) {
  reader->program->has_checks = read_number(reader, 0, 1, "0 or 1");
}

static void read_opt(AnnotationReader *reader) {
  reader->program->opt_level = read_count(reader);
}

static void read_inverted(AnnotationReader *reader) {
  reader->program->is_inverted = true;
}

static void read_file(AnnotationReader *reader) {
  PalProgram *program = reader->program;
  uint32_t number = read_number(reader, 1, MAX_FILES, "a file's number");
  PalFile file = {.path = read_string(reader)};
  file.is_user = strcmp(read_word(reader), "user") == 0;
  while (program->files.count <= number)
    RPL_PUSH(&program->files, NULL);
  if (program->files.items[number])
    expected(reader, reader->text.data, "each file to be declared once");
  program->files.items[number] = KEEP(reader, file);
}

static void read_stack(AnnotationReader *reader) {
  PalProgram *program = reader->program;
  program->stack_base = read_number(reader, 1, INT32_MAX, "an address");
  program->stack_words =
      read_number(reader, 0, (1LL << 31) - program->stack_base,
                  "a size that keeps the stack below 2^31");
}

static void read_heap(AnnotationReader *reader) {
  reader->program->keeps_links_apart =
      strcmp(read_string(reader), "paged") == 0;
  reader->program->heap_base = read_count(reader);
  reader->program->region_words = read_count(reader);
}

static void read_class(AnnotationReader *reader) {
  PalProgram *program = reader->program;
  int64_t id = (int64_t)program->classes.count + 1;
  read_number(reader, id, id, "classes to be numbered in order from 1");
  PalClass class = {.name = read_string(reader)};
  class.base = read_number(reader, 0, id - 1, "a class declared above, or 0");
  class.header_words = read_number(reader, 0, MAX_HEADER_WORDS, "0, 1 or 2");
  RPL_PUSH(&program->classes, class);
  rpl_map_put(&program->classes_by_name, class.name, (void *)(uintptr_t)id);
}

static void read_field(AnnotationReader *reader) {
  uint32_t id = read_class_id(reader);
  PalField field = {.offset = read_count(reader)};
  field.name = read_string(reader);
  field.type = read_string(reader);
  if (reader->failed)
    return;
  PalClass *class = &reader->program->classes.items[id - 1];
  field.qualified_name = rpl_arena_printf(&reader->program->arena, "%s::%s",
                                          class->name, field.name);
  RPL_PUSH(&class->own_fields, field);
}

static void read_main(AnnotationReader *reader) {
  reader->program->main_class = read_class_id(reader);
}

static void close_variable(AnnotationReader *reader, size_t open_index) {
  size_t *open = reader->open_variables.items;
  PalProgram *program = reader->program;
  program->variables.items[open[open_index]].end = program->words.count;
  open[open_index] = open[--reader->open_variables.count];
}

static void close_variables(AnnotationReader *reader) {
  while (reader->open_variables.count)
    close_variable(reader, 0);
}

/// Makes the sites, which come innermost first, the current location.
static void set_location(AnnotationReader *reader, const PalSite *sites,
                         uint32_t depth, Span annotation) {
  PalSite *kept =
      rpl_arena_alloc(&reader->program->arena, depth * sizeof *kept);
  PalLocation location = {reader->routine, kept, depth, 0, annotation};
  bool inverted = reader->program->is_inverted;
  for (uint32_t i = 0; i < depth; i++) {
    kept[i] = sites[depth - 1 - i];
    kept[i].is_inverted = inverted ^= kept[i].is_inverted;
    if (kept[i].file && kept[i].file->is_user)
      location.user_depth = i + 1;
  }
  reader->location = KEEP(reader, location);
}

static void read_routine(AnnotationReader *reader) {
  close_variables(reader);
  PalRoutine routine = {.annotation = reader->source};
  routine.name = read_method(reader, &routine.is_inverse);
  const char *kind = read_word(reader);
  routine.kind = strcmp(kind, "entry") == 0    ? ROUTINE_ENTRY
                 : strcmp(kind, "method") == 0 ? ROUTINE_METHOD
                 : strcmp(kind, "heap") == 0   ? ROUTINE_HEAP
                                               : ROUTINE_RUNTIME;
  routine.is_part = strcmp(read_word(reader), "part") == 0;
  reader->routine = KEEP(reader, routine);
  PalSite site = {.method = routine.name, .is_inverted = routine.is_inverse};
  set_location(reader, &site, 1, (Span){0});
}

static const PalAllocation *read_allocation(AnnotationReader *reader) {
  PalAllocation allocation = {.block = {true, read_register(reader)},
                              .annotation = reader->source};
  allocation.size = read_operand(reader);
  if (!at_end(reader) && strncmp(reader->cursor, "pow2", strlen("pow2")) == 0)
    read_word(reader);
  else
    allocation.granted = read_count(reader);
  allocation.header_words =
      read_number(reader, 0, MAX_HEADER_WORDS, "0, 1 or 2");
  allocation.class_id = (int32_t)read_number(reader, CLASS_REFERENCE_ARRAY,
                                             INT32_MAX, "a class, -1 or -2");
  for (size_t i = 0; i < MAX_BLOCK_SIZES && !at_end(reader) &&
                     *reader->cursor >= '1' && *reader->cursor <= '9';
       i++)
    allocation.sizes[i] = read_count(reader);
  allocation.is_exact =
      !at_end(reader) && strcmp(read_word(reader), "exact") == 0;
  return KEEP(reader, allocation);
}

static void read_allocates(AnnotationReader *reader) {
  reader->routine->allocation = read_allocation(reader);
}

static void read_requests(AnnotationReader *reader) {
  reader->request = read_allocation(reader);
}

static void read_var(AnnotationReader *reader) {
  PalProgram *program = reader->program;
  PalVariable variable = {.name = read_string(reader)};
  variable.type = read_string(reader);
  variable.is_address = strcmp(read_word(reader), "address") == 0;
  variable.offset = read_offset(reader);
  variable.begin = program->words.count;
  RPL_PUSH(&reader->open_variables, program->variables.count);
  RPL_PUSH(&program->variables, variable);
}

static void read_endvar(AnnotationReader *reader) {
  int32_t offset = read_offset(reader);
  const PalVariable *variables = reader->program->variables.items;
  for (size_t i = reader->open_variables.count; i--;)
    if (variables[reader->open_variables.items[i]].offset == offset) {
      close_variable(reader, i);
      return;
    }
}

static PalSite read_site(AnnotationReader *reader) {
  const PalProgram *program = reader->program;
  const char *at = reader->cursor;
  uint32_t file = read_count(reader);
  PalSite site = {.method = reader->routine->name,
                  .is_inverted = reader->routine->is_inverse};
  site.line = read_count(reader);
  site.column = read_count(reader);
  if (site.line && file < program->files.count)
    site.file = program->files.items[file];
  if (site.line && !site.file)
    expected(reader, at, "the number of a file declared above");
  return site;
}

static void read_loc(AnnotationReader *reader) {
  RPL_ARRAY(PalSite) sites = {0};
  for (bool inlined = true; inlined;) {
    PalSite site = read_site(reader);
    inlined = !reader->failed && !at_end(reader) && *reader->cursor == '"';
    if (inlined)
      site.method = read_method(reader, &site.is_inverted);
    RPL_PUSH(&sites, site);
  }
  set_location(reader, sites.items, sites.count, reader->source);
  free(sites.items);
}

static void read_join(AnnotationReader *reader) { reader->joins = true; }

static void read_zero(AnnotationReader *reader) {
  PalZero zero = {.next = reader->zeros,
                  .location = reader->location,
                  .annotation = reader->source};
  zero.reg = read_register(reader);
  zero.name = read_string(reader);
  reader->zeros = KEEP(reader, zero);
}

static void read_trap(AnnotationReader *reader) {
  PalTrap trap = {.annotation = reader->source};
  read_count(reader); // The code is for PendVM's users; the text says more.
  trap.values[0] = read_operand(reader);
  trap.values[1] = read_operand(reader);
  trap.text = read_string(reader);
  reader->trap = KEEP(reader, trap);
  reader->trap_entry = reader->program->words.count + TRAP_ENTRY;
}

typedef enum { ABOUT_PROGRAM, ABOUT_CODE, ABOUT_ROUTINE } Subject;

static const struct {
  const char *keyword;
  void (*read)(AnnotationReader *);
  Subject subject;
} handlers[] = {
    {"loc", read_loc, ABOUT_ROUTINE},
    {"allocates", read_allocates, ABOUT_ROUTINE},
    {"requests", read_requests, ABOUT_ROUTINE},
    {"var", read_var, ABOUT_ROUTINE},
    {"endvar", read_endvar, ABOUT_ROUTINE},
    {"join", read_join, ABOUT_CODE},
    {"zero", read_zero, ABOUT_CODE},
    {"trap", read_trap, ABOUT_CODE},
    {"routine", read_routine, ABOUT_CODE},
    {"inverted", read_inverted, ABOUT_CODE},
    {"rplc", read_version, ABOUT_PROGRAM},
    {"checks", read_checks, ABOUT_PROGRAM},
    {"opt", read_opt, ABOUT_PROGRAM},
    {"file", read_file, ABOUT_PROGRAM},
    {"stack", read_stack, ABOUT_PROGRAM},
    {"heap", read_heap, ABOUT_PROGRAM},
    {"class", read_class, ABOUT_PROGRAM},
    {"field", read_field, ABOUT_PROGRAM},
    {"main", read_main, ABOUT_PROGRAM},
};

static void join_lines(AnnotationReader *reader, const char *line_text) {
  static const char continuation[] = "\n;@+";
  reader->text.length = 0;
  const char *part = line_text;
  for (;;) {
    size_t length = strcspn(part, "\n");
    rpl_buffer_append(&reader->text, part, length);
    part += length;
    if (strncmp(part, continuation, strlen(continuation)) != 0)
      break;
    part += strlen(continuation);
  }
  reader->source = (Span){line_text, part - line_text};
  reader->cursor = strchr(reader->text.data, '@') + 1;
}

bool annotations_read(AnnotationReader *reader, const char *line_text,
                      unsigned line) {
  if (reader->failed || strchr(line_text, '@')[1] == '+')
    return true;
  join_lines(reader, line_text);
  reader->line = line;
  const char *keyword = read_word(reader);
  if (!reader->program->is_annotated && strcmp(keyword, "rplc") != 0)
    return true;
  for (size_t i = 0; i < RPL_COUNT(handlers); i++) {
    if (strcmp(keyword, handlers[i].keyword) != 0)
      continue;
    if (handlers[i].subject == ABOUT_ROUTINE && !reader->routine)
      expected(reader, keyword, "a 'routine' annotation before this one");
    else
      handlers[i].read(reader);
    if (handlers[i].subject == ABOUT_PROGRAM)
      RPL_PUSH(&reader->program->global_annotations, reader->source);
    break;
  }
  return !reader->failed;
}

void annotations_apply(AnnotationReader *reader, PalWord *word) {
  word->location = reader->location;
  word->zeros = reader->zeros;
  word->joins = reader->joins;
  word->request = reader->request;
  if (reader->program->words.count == reader->trap_entry)
    word->trap = reader->trap;
  reader->zeros = NULL;
  reader->joins = false;
  reader->request = NULL;
}

void annotations_finish(AnnotationReader *reader) {
  close_variables(reader);
  free(reader->open_variables.items);
  rpl_buffer_free(&reader->text);
}
