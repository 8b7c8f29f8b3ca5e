// Scope.c - Finds what a name means.
//
// A name is a variable, a field of `this`, or a field of the main object, in
// that order. A file without annotations has only labels.

#include "Session.h"
#include "rpl/Support/Suggest.h"

#include <string.h>

/// Finds the name that `search` is after, the latest declared first, and frees
/// the cells.
static bool find_among(const Session *session, Cells cells,
                       RplSuggestion *search, Value *value) {
  bool found = false;
  for (size_t i = cells.count; i-- && !found;) {
    rpl_suggest(search, cells.items[i].name);
    found = strcmp(cells.items[i].name, search->typed) == 0;
    if (found)
      *value = value_in(session, cells.items[i]);
  }
  free(cells.items);
  return found;
}

static bool find_in_class(const Session *session, uint32_t class_id,
                          Value object, RplSuggestion *search, Value *value) {
  return find_among(session,
                    values_fields(session->program, class_id, object.word),
                    search, value);
}

static bool is_subclass(const PalProgram *program, uint32_t id, uint32_t base) {
  while (id && id != base)
    id = pal_class(program, id)->base;
  return id;
}

/// The declared class comes first, as in the source: if Dog's `x` hides
/// Animal's, then in a method of Animal, `x` is Animal's even on a dog. An
/// object that is not known yet may be of any subclass.
static bool find_field(const Session *session, Value object,
                       RplSuggestion *search, Value *value) {
  const PalProgram *program = session->program;
  uint32_t declared = pal_class_id(program, object.type);
  if (find_in_class(session, declared, object, search, value))
    return true;
  if (object.word)
    return find_in_class(session, value_class(session, object), object, search,
                         value);
  for (uint32_t id = 1; id <= program->classes.count; id++)
    if (is_subclass(program, id, declared) &&
        find_in_class(session, id, object, search, value))
      return true;
  return false;
}

static const PalRoutine *routine_at(const PalProgram *program,
                                    uint32_t address) {
  const PalWord *word = pal_instruction(program, address);
  return word && word->location ? word->location->routine : NULL;
}

/// A part of a long method also sees variables of the parts that call it. Those
/// are not known before the run, so any of the method's variables passes.
static bool may_be_in_scope(const PalProgram *program,
                            const PalVariable *variable, uint32_t address) {
  const PalRoutine *here = routine_at(program, address);
  const PalRoutine *owner = routine_at(program, variable->begin);
  if (here && owner && here != owner && here->is_part)
    return strcmp(here->name, owner->name) == 0 || owner->kind == ROUTINE_ENTRY;
  return address >= variable->begin && address < variable->end;
}

static bool find_declaration(const PalProgram *program, const Addresses *places,
                             RplSuggestion *search, Value *value) {
  for (size_t i = program->variables.count; i--;) {
    const PalVariable *variable = &program->variables.items[i];
    for (size_t j = 0; j < places->count; j++) {
      if (!may_be_in_scope(program, variable, places->items[j]))
        continue;
      rpl_suggest(search, variable->name);
      if (strcmp(variable->name, search->typed) == 0) {
        *value =
            (Value){.type = type_named(variable->type), .is_in_memory = true};
        return true;
      }
    }
  }
  return false;
}

static bool find_variable(const Session *session, const Addresses *places,
                          RplSuggestion *search, Value *value) {
  if (places)
    return find_declaration(session->program, places, search, value);
  Activation scope = position_selected(session);
  return find_among(
      session,
      values_variables(&session->machine, scope.address, scope.frame_count),
      search, value);
}

static bool refuse_name(const RplSuggestion *search, const char *what,
                        const char *hint) {
  if (search->best)
    return session_error("there is no %s '%s'; did you mean '%s'?", what,
                         search->typed, search->best);
  return session_error("there is no %s '%s'%s", what, search->typed, hint);
}

bool scope_find_name(const Session *session, const Addresses *places,
                     const char *name, Value *value) {
  const PalProgram *program = session->program;
  RplSuggestion search = {.typed = name}, receiver = {.typed = "this"};
  Value this;
  if (find_variable(session, places, &search, value) ||
      (find_variable(session, places, &receiver, &this) &&
       (this.word || places) && find_field(session, this, &search, value)) ||
      find_among(session, values_results(program), &search, value))
    return true;
  const PalLabel *label = rpl_map_get(&program->labels_by_name, name);
  if (label && !program->is_annotated) {
    *value = value_in(session,
                      (Cell){name, type_named("int"), label->address, false});
    return true;
  }
  const char *hint = places ? " at that place" : " here";
  if (program->opt_level)
    hint = "; above -O0 only the main object's fields have names";
  return refuse_name(&search, program->is_annotated ? "variable" : "label",
                     hint);
}

bool scope_find_field(const Session *session, Value object, const char *name,
                      Value *value) {
  RplSuggestion search = {.typed = name};
  return find_field(session, object, &search, value) ||
         refuse_name(&search, "field", "");
}
