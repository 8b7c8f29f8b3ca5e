// Classes.c - Builds the class table, and checks the declarations in it.

#include "Classes.h"

#include "AST/Diagnostics.h"
#include "Hazards.h"
#include "Parse/Parse.h"

#include <string.h>

// A method is found by its class, its name and its number of parameters. These
// numbers, which no call can have, stand in for a field, for any method of that
// name, and for the mark that the name is overloaded.
enum { KEY_FIELD = MAX_PARAMETERS + 2, KEY_ANY_METHOD, KEY_OVERLOADED };

static RplTuple member_key(const Class *class, const Symbol *name,
                           size_t kind) {
  return (RplTuple){kind, class, name, NULL};
}

static void *find_member(const Program *program, const Class *class,
                         const Symbol *name, size_t kind) {
  void *member = NULL;
  for (; class && !member; class = class->base)
    member =
        rpl_map_get_tuple(&program->members, member_key(class, name, kind));
  return member;
}

Variable *find_field(const Program *program, const Class *class,
                     const Symbol *name) {
  return find_member(program, class, name, KEY_FIELD);
}

Method *find_method(const Program *program, const Class *class,
                    const Symbol *name, size_t arity) {
  return find_member(program, class, name, arity);
}

bool is_overloaded(const Program *program, const Class *class,
                   const Method *method) {
  return find_member(program, class, method->name.symbol, KEY_OVERLOADED) !=
         NULL;
}

static void report_duplicate(Program *program, const char *what, Name second,
                             Name first) {
  report_error(program, second.range, "%s '%s' is defined twice", what,
               second.symbol->text);
  add_note_at(program, first.range, "the first definition is here");
}

static void report_unknown_class(Program *program, const char *name,
                                 Range range) {
  RplSuggestion nearest = {.typed = name};
  rpl_suggest(&nearest, "int");
  for (size_t i = 0; i < program->classes.count && !has_given_up(program); ++i)
    rpl_suggest(&nearest, program->classes.items[i]->type->name);
  // `class A extends B` reads as a field `B` of the type `extends`.
  if (strcmp(name, "extends") == 0)
    nearest.best = "inherits";
  report_error(program, range, "unknown class '%s'%s", name,
               did_you_mean(program, &nearest));
  static const char *const scalars[] = {"bool",  "boolean", "char",  "double",
                                        "float", "long",    "string"};
  for (size_t i = 0; i < RPL_COUNT(scalars); ++i)
    if (strcmp(name, scalars[i]) == 0)
      add_note(program,
               "the only type besides classes, arrays and vectors is 'int'");
}

static Type *resolve_variable(Program *program, Variable *variable) {
  return variable->type =
             resolve_type(program, variable->type, variable->type_range);
}

static void declare_field(Program *program, Variable *field) {
  RplTuple key = member_key(field->owner, field->name.symbol, KEY_FIELD);
  const Variable *first = rpl_map_get_tuple(&program->members, key);
  resolve_variable(program, field);
  if (first)
    report_duplicate(program, "field", field->name, first->name);
  else
    rpl_map_put_tuple(&program->members, key, field);
}

static void declare_parameters(Program *program, Method *method) {
  Variable **parameters = method->parameters.items;
  for (size_t i = 0; i < method->parameters.count; ++i) {
    resolve_variable(program, parameters[i]);
    for (size_t j = 0; j < i; ++j)
      if (parameters[i]->name.symbol == parameters[j]->name.symbol)
        report_duplicate(program, "parameter", parameters[i]->name,
                         parameters[j]->name);
  }
}

static void check_override(Program *program, const Method *method,
                           Method *inherited) {
  inherited->is_overridden = true;
  record_override(program, method, inherited);
  for (size_t i = 0; i < method->parameters.count; ++i) {
    const Variable *own = method->parameters.items[i];
    const Variable *base = inherited->parameters.items[i];
    if (is_subtype(own->type, base->type) && is_subtype(base->type, own->type))
      continue;
    report_error(program, own->type_range,
                 "'%s' overrides a method of '%s', so '%s' must be '%s', not "
                 "'%s'",
                 method->name.symbol->text, inherited->owner->type->name,
                 own->name.symbol->text, base->type->name, own->type->name);
    add_note_at(program, base->type_range, "the overridden parameter is here");
  }
}

static void declare_method(Program *program, Method *method) {
  const Class *class = method->owner;
  const Symbol *name = method->name.symbol;
  size_t arity = method->parameters.count;
  declare_parameters(program, method);
  Method *earlier = find_method(program, class, name, arity);
  if (earlier && earlier->owner == class) {
    report_duplicate(program, "method", method->name, earlier->name);
    return;
  }
  if (earlier)
    check_override(program, method, earlier);
  rpl_map_put_tuple(&program->members, member_key(class, name, arity), method);
  if (!earlier && find_member(program, class, name, KEY_ANY_METHOD))
    rpl_map_put_tuple(&program->members,
                      member_key(class, name, KEY_OVERLOADED), method);
  rpl_map_put_tuple(&program->members, member_key(class, name, KEY_ANY_METHOD),
                    method);
}

static void declare_members(Program *program, Class *class) {
  for (size_t i = 0; i < class->fields.count; ++i)
    declare_field(program, class->fields.items[i]);
  for (size_t i = 0; i < class->methods.count; ++i)
    declare_method(program, class->methods.items[i]);
}

/// Numbers in preorder, so that a class and its subclasses form a range.
static bool number_classes(Program *program, Class *class, unsigned depth) {
  if (depth > MAX_INHERITANCE_DEPTH) {
    report_error(program, class->base_name.range,
                 "classes inherit too deeply: the limit is %d",
                 MAX_INHERITANCE_DEPTH);
    return false;
  }
  PUSH(program, program->numbered, class);
  class->number = program->numbered.count;
  class->is_incomplete |= class->base && class->base->is_incomplete;
  for (size_t i = 0; i < class->subclasses.count; ++i) {
    Class *subclass = class->subclasses.items[i];
    // A subclass that has lost its base is where a cycle was cut.
    if (subclass->base && !number_classes(program, subclass, depth + 1))
      return false;
  }
  class->last_subclass = program->numbered.count;
  return true;
}

static void instantiate_vector(Program *program, Type *type) {
  RplSource *source = NEW(program, RplSource);
  source->path = "<runtime>/vector.rplpp";
  source->text = rpl_runtime_source("vector");
  source->length = strlen(source->text);
  size_t index = program->classes.count;
  parse_source(program, source, type);
  type->class = program->classes.items[index];
  number_classes(program, type->class, 1);
  declare_members(program, type->class);
}

Type *resolve_type(Program *program, Type *type, Range range) {
  if (program->is_library && is_reference(type)) {
    report_error(program, range, "a library has only the type 'int'");
    return &program->error_type;
  }
  if (type->element &&
      resolve_type(program, type->element, range)->kind == TYPE_ERROR)
    return &program->error_type;
  if (type->class || type->kind == TYPE_ARRAY || !is_reference(type))
    return type;
  if (type->kind == TYPE_OBJECT)
    report_unknown_class(program, type->name, range);
  else if (!has_given_up(program))
    instantiate_vector(program, type);
  return type->class ? type : &program->error_type;
}

static void name_class(Program *program, Class *class) {
  const Class *first = class->type->class;
  if (first) {
    report_duplicate(program, "class", class->name, first->name);
    // The name keeps meaning the first, but `this` needs a type in both.
    class->type = rpl_arena_copy(&program->arena, first->type, sizeof(Type));
    class->is_incomplete = true;
  }
  class->type->class = class;
}

static void link_base(Program *program, Class *class) {
  Symbol *name = class->base_name.symbol;
  if (!name)
    return;
  class->base = name->type ? name->type->class : NULL;
  if (class->base) {
    PUSH(program, class->base->subclasses, class);
  } else {
    report_unknown_class(program, name->text, class->base_name.range);
    class->is_incomplete = true;
  }
}

/// A class that no root reaches is on a cycle or below one. Reports the cycle
/// at its first class in the source, and returns that class, cut from its base.
static Class *cut_cycle(Program *program, Class *unreached) {
  Class *start = unreached;
  // As many steps as there are classes must end on the cycle.
  for (size_t i = 0; i < program->classes.count; ++i)
    start = start->base;
  for (Class *class = start->base, *stop = start; class != stop;
       class = class->base)
    if (class->name.range.offset < start->name.range.offset)
      start = class;
  report_error(program, start->base_name.range,
               "class '%s' inherits from itself", start->type->name);
  const Class *class = start->base;
  for (int i = 0; i < MAX_ERRORS && class != start; ++i, class = class->base)
    add_note_at(program, class->base_name.range, "'%s' inherits from '%s'",
                class->type->name, class->base->type->name);
  start->base = NULL;
  start->is_incomplete = true;
  return start;
}

static bool build_hierarchy(Program *program) {
  Class **classes = program->classes.items;
  size_t count = program->classes.count;
  for (size_t i = 0; i < count; ++i)
    name_class(program, classes[i]);
  for (size_t i = 0; i < count; ++i)
    link_base(program, classes[i]);
  for (size_t i = 0; i < count; ++i)
    if (!classes[i]->base && !number_classes(program, classes[i], 1))
      return false;
  for (size_t i = 0; i < count && !has_given_up(program); ++i)
    if (!classes[i]->number &&
        !number_classes(program, cut_cycle(program, classes[i]), 1))
      return false;
  return !has_given_up(program);
}

bool build_class_table(Program *program) {
  size_t count = program->classes.count;
  if (!build_hierarchy(program))
    return false;
  for (size_t i = 0; i < count; ++i)
    declare_members(program, program->numbered.items[i]);
  return true;
}

static void report_missing_main(Program *program, const Symbol *main) {
  const Class *first = program->classes.count ? *program->classes.items : NULL;
  Range start = {program->sources, 0, 0, 1, 1};
  report_error(program, first ? first->name.range : start,
               "no class has a method 'main()', where the program would start");
  for (size_t i = 0; i < program->classes.count; ++i) {
    const Method *method = rpl_map_get_tuple(
        &program->members,
        member_key(program->classes.items[i], main, KEY_ANY_METHOD));
    if (method) {
      add_note_at(program, method->name.range,
                  "this one has parameters; a program's inputs are its fields");
      return;
    }
  }
}

void find_main(Program *program, bool is_needed) {
  const Symbol *name = intern_string(program, "main");
  for (size_t i = 0; i < program->classes.count; ++i) {
    Method *method = rpl_map_get_tuple(
        &program->members, member_key(program->classes.items[i], name, 0));
    if (method && program->main) {
      report_error(program, method->name.range,
                   "a program has only one method 'main()'");
      add_note_at(program, program->main->name.range, "the first is here");
    } else if (method) {
      program->main = method;
      method->owner->is_constructed = true;
    }
  }
  if (!program->main && (is_needed || program->classes.count == 0))
    report_missing_main(program, name);
}
