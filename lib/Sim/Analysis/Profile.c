// Profile.c - Counts steps by method and by source line.
//
// Inlined code counts for the method that it came from. By line, the run-time
// library counts for the user's line that called it.

#include "Profile.h"
#include "rpl/Support/Show.h"

#include <inttypes.h>
#include <string.h>

enum { LINES_SHOWN = 30, TEXT_SHOWN = 60 };

static bool is_library_code(const PalProgram *program, uint32_t address) {
  const PalWord *word = pal_instruction(program, address);
  return word && word->location && !word->location->user_depth &&
         word->location->routine->kind != ROUTINE_ENTRY;
}

static void count_step(Observer *observer, const Machine *machine) {
  Profile *profile = (Profile *)observer;
  uint32_t address = machine->pc;
  profile->own[address]++;
  if (machine->br && is_library_code(machine->program, address) &&
      pal_holds(machine->program, address, OP_SWAPBR))
    address -= machine->br; // The call has no frame yet.
  for (size_t frame = machine->frames.count;
       frame && is_library_code(machine->program, address);)
    address = machine->frames.items[--frame].call;
  profile->charged[pal_instruction(machine->program, address) ? address
                                                              : machine->pc]++;
}

void profile_start(Profile *profile, Machine *machine) {
  size_t words = machine->program->words.count;
  *profile = (Profile){.observer = {.step = count_step},
                       .program = machine->program,
                       .own = rpl_alloc(words, sizeof(uint64_t)),
                       .charged = rpl_alloc(words, sizeof(uint64_t))};
  machine_observe(machine, &profile->observer);
}

void profile_free(Profile *profile) {
  free(profile->own);
  free(profile->charged);
}

static int compare_names(const void *left, const void *right) {
  const ProfileRow *a = left, *b = right;
  int order = strcmp(a->name, b->name);
  return order ? order : (a->line > b->line) - (a->line < b->line);
}

static int compare_steps(const void *left, const void *right) {
  const ProfileRow *a = left, *b = right;
  return a->steps == b->steps  ? compare_names(a, b)
         : a->steps > b->steps ? -1
                               : 1;
}

static ProfileRow method_row(const PalProgram *program, uint32_t address) {
  const PalLocation *location = program->words.items[address].location;
  if (location)
    return (ProfileRow){.name = location->sites[location->depth - 1].method};
  const PalLabel *label = pal_label_before(program, address);
  return (ProfileRow){.name = label ? label->name : "(no label)"};
}

static ProfileRow line_row(const PalProgram *program, uint32_t address) {
  const PalWord *word = &program->words.items[address];
  if (!word->location)
    return (ProfileRow){program->name, word->line, .address = address};
  if (!word->location->user_depth)
    return (ProfileRow){.name = "(no line)"};
  const PalSite *site = &word->location->sites[word->location->user_depth - 1];
  return (ProfileRow){site->file->path, site->line, .site = site};
}

static ProfileTable tabulate(const PalProgram *program, const uint64_t *counts,
                             ProfileRow (*row_of)(const PalProgram *,
                                                  uint32_t)) {
  ProfileTable table = {0};
  for (uint32_t address = 0; address < program->words.count; address++)
    if (counts[address]) {
      RPL_PUSH(&table, row_of(program, address));
      table.items[table.count - 1].steps = counts[address];
    }
  if (!table.count)
    return table;
  qsort(table.items, table.count, sizeof *table.items, compare_names);
  size_t kept = 0;
  for (size_t i = 1; i < table.count; i++)
    if (compare_names(&table.items[kept], &table.items[i]) == 0)
      table.items[kept].steps += table.items[i].steps;
    else
      table.items[++kept] = table.items[i];
  table.count = kept + 1;
  qsort(table.items, table.count, sizeof *table.items, compare_steps);
  return table;
}

ProfileTable profile_by_method(const Profile *profile) {
  return tabulate(profile->program, profile->own, method_row);
}

ProfileTable profile_by_line(const Profile *profile) {
  return tabulate(profile->program, profile->charged, line_row);
}

static void print_line_text(FILE *out, const PalProgram *program,
                            const ProfileRow *row) {
  const char *text = row->site
                         ? pal_site_place(row->site).line_text
                         : pal_word_place(program, row->address).line_text;
  fprintf(out, ":%" PRIu32, row->line);
  if (!text)
    return;
  text += strspn(text, " \t");
  size_t length = strcspn(text, "\n");
  if (length > TEXT_SHOWN)
    for (length = TEXT_SHOWN; length && (text[length] & 0xC0) == 0x80;)
      length--;
  rpl_show(out, "  %.*s", (int)length, text);
}

static void print_table(FILE *out, const PalProgram *program, const char *title,
                        ProfileTable table, size_t most) {
  uint64_t total = 0;
  for (size_t i = 0; i < table.count; i++)
    total += table.items[i].steps;
  fprintf(out, "\n%14s %7s  %s\n", "steps", "share", title);
  for (size_t i = 0; i < table.count && i < most; i++) {
    const ProfileRow *row = &table.items[i];
    rpl_show(out, "%14" PRIu64 " %6.1f%%  %s", row->steps,
             100.0 * row->steps / total, row->name);
    if (row->line)
      print_line_text(out, program, row);
    fputc('\n', out);
  }
  if (table.count > most)
    fprintf(out, "%24s%zu more lines; --json lists them all\n", "",
            table.count - most);
  free(table.items);
}

void profile_print(FILE *out, const Profile *profile) {
  const PalProgram *program = profile->program;
  print_table(out, program, program->is_annotated ? "method" : "label",
              profile_by_method(profile), SIZE_MAX);
  print_table(out, program, "line", profile_by_line(profile), LINES_SHOWN);
}
