// GenModule.c - Writes the module: classes, methods, dispatch and the entry.

#include "Generator.h"

#include <llvm-c/DebugInfo.h>
#include <string.h>

enum { IR_VERSION = 1 };

static LLVMMetadataRef metadata_text(const Generator *gen, const char *text) {
  return LLVMMDStringInContext2(gen->context, text, strlen(text));
}

static LLVMMetadataRef metadata_number(const Generator *gen, unsigned number) {
  return LLVMValueAsMetadata(constant(gen, (int32_t)number));
}

static void add_flag(Generator *gen, const char *name, unsigned value) {
  LLVMAddModuleFlag(gen->module, LLVMModuleFlagBehaviorError, name,
                    strlen(name), metadata_number(gen, value));
}

static void add_attribute(Generator *gen, Value function,
                          LLVMAttributeIndex index, const char *name,
                          const char *value) {
  LLVMAddAttributeAtIndex(function, index,
                          LLVMCreateStringAttribute(gen->context, name,
                                                    strlen(name), value,
                                                    strlen(value)));
}

static unsigned metadata_kind(const Generator *gen, const char *name) {
  return LLVMGetMDKindIDInContext(gen->context, name, strlen(name));
}

static LLVMMetadataRef name_and_type(const Generator *gen,
                                     const Variable *variable) {
  LLVMMetadataRef parts[] = {metadata_text(gen, variable->name.symbol->text),
                             metadata_text(gen, variable->type->name)};
  return LLVMMDNodeInContext2(gen->context, parts, RPL_COUNT(parts));
}

void describe_variable(Generator *gen, const Variable *local) {
  LLVMSetMetadata(local->address, metadata_kind(gen, "rpl.variable"),
                  LLVMMetadataAsValue(gen->context, name_and_type(gen, local)));
}

static void describe_class(Generator *gen, const Class *class) {
  size_t count = 2 + class->fields.count;
  LLVMMetadataRef *parts = rpl_alloc(count, sizeof *parts);
  parts[0] = metadata_text(gen, class->type->name);
  parts[1] = metadata_number(gen, class->base ? class->base->number : 0);
  for (size_t i = 2; i < count; ++i)
    parts[i] = name_and_type(gen, class->fields.items[i - 2]);
  LLVMMetadataRef node = LLVMMDNodeInContext2(gen->context, parts, count);
  LLVMAddNamedMetadataOperand(gen->module, "rpl.classes",
                              LLVMMetadataAsValue(gen->context, node));
  free(parts);
}

static Value add_function(Generator *gen, const char *name, size_t arity) {
  LLVMTypeRef *parameters = rpl_alloc(arity, sizeof *parameters);
  for (size_t i = 0; i < arity; ++i)
    parameters[i] = gen->pointer_type;
  Value function =
      LLVMAddFunction(gen->module, name,
                      LLVMFunctionType(LLVMVoidTypeInContext(gen->context),
                                       parameters, arity, false));
  free(parameters);
  add_attribute(gen, function, LLVMAttributeFunctionIndex, "rpl-reversible",
                "");
  return function;
}

static const char *function_name(Generator *gen, const Class *class,
                                 const Method *method, const char *suffix) {
  RplBuffer name = {0};
  if (!gen->program->is_library)
    rpl_buffer_printf(&name, "%s::", class->type->name);
  rpl_buffer_puts(&name, method->name.symbol->text);
  if (is_overloaded(gen->program, class, method))
    rpl_buffer_printf(&name, "/%zu", method->parameters.count);
  rpl_buffer_puts(&name, suffix);
  const char *text = intern(gen->program, name.data, name.length)->text;
  rpl_buffer_free(&name);
  return text;
}

static Value declare_method(Generator *gen, const Class *class,
                            const Method *method, const char *suffix) {
  unsigned first = !gen->program->is_library;
  Value function = add_function(gen, function_name(gen, class, method, suffix),
                                first + method->parameters.count);
  if (first) {
    LLVMSetValueName2(LLVMGetParam(function, 0), "this", strlen("this"));
    add_attribute(gen, function, 1, "rpl-this", "");
    add_attribute(gen, function, 1, "rpl-name", "this");
    add_attribute(gen, function, 1, "rpl-type", class->type->name);
  }
  for (unsigned i = 0; i < method->parameters.count; ++i) {
    const Variable *parameter = method->parameters.items[i];
    const Symbol *name = parameter->name.symbol;
    LLVMSetValueName2(LLVMGetParam(function, first + i), name->text,
                      name->length);
    add_attribute(gen, function, first + i + 1, "rpl-name", name->text);
    add_attribute(gen, function, first + i + 1, "rpl-type",
                  parameter->type->name);
  }
  return function;
}

/// Returns the method itself if no subclass of `class` overrides it.
static Value declare_virtual(Generator *gen, const Class *class,
                             const Method *method) {
  size_t count = class->last_subclass - class->number + 1;
  LLVMMetadataRef *table = rpl_alloc(2 * count, sizeof *table);
  bool is_uniform = true;
  for (size_t i = 0; i < count; ++i) {
    const Class *subclass = gen->program->numbered.items[class->number - 1 + i];
    const Method *chosen = find_method(
        gen->program, subclass, method->name.symbol, method->parameters.count);
    table[2 * i] = metadata_number(gen, subclass->number);
    table[2 * i + 1] = LLVMValueAsMetadata(chosen->function);
    is_uniform &= chosen == method;
  }
  Value callee = method->function;
  if (!is_uniform) {
    callee = declare_method(gen, class, method, ".virtual");
    LLVMGlobalSetMetadata(callee, metadata_kind(gen, "rpl.vtable"),
                          LLVMMDNodeInContext2(gen->context, table, 2 * count));
  }
  free(table);
  return callee;
}

Value callee_for(Generator *gen, const Class *class, const Method *method) {
  if (!method->is_overridden)
    return method->function;
  RplTuple key = {.first = class, .second = method};
  if (!rpl_map_get_tuple(&gen->globals, key))
    rpl_map_put_tuple(&gen->globals, key, declare_virtual(gen, class, method));
  return rpl_map_get_tuple(&gen->globals, key);
}

static LLVMMetadataRef debug_file(Generator *gen, const RplSource *source) {
  return LLVMDIBuilderCreateFile(gen->debug, source->path, strlen(source->path),
                                 "", 0);
}

static void begin_function(Generator *gen, Value function, Range range) {
  size_t length = 0;
  const char *name = LLVMGetValueName2(function, &length);
  LLVMMetadataRef file = debug_file(gen, range.source);
  gen->subprogram = LLVMDIBuilderCreateFunction(
      gen->debug, file, name, length, "", 0, file, range.line,
      LLVMDIBuilderCreateSubroutineType(gen->debug, file, NULL, 0,
                                        LLVMDIFlagZero),
      LLVMGetLinkage(function) == LLVMInternalLinkage, true, range.line,
      LLVMDIFlagZero, false);
  LLVMSetSubprogram(function, gen->subprogram);
  gen->function = function;
  gen->last_alloca = NULL;
  LLVMPositionBuilderAtEnd(gen->builder, LLVMAppendBasicBlockInContext(
                                             gen->context, function, "entry"));
  set_location(gen, range);
  forget_values(gen);
}

static void end_function(Generator *gen) {
  LLVMBuildRetVoid(gen->builder);
  erase_unused_values(gen);
}

static void define_method(Generator *gen, const Method *method) {
  unsigned first = !gen->program->is_library;
  if (first)
    LLVMSetLinkage(method->function, LLVMInternalLinkage);
  begin_function(gen, method->function, method->name.range);
  gen->method = method;
  gen->checks_backwards =
      !gen->only_telling || may_run_backwards(gen->program, method);
  gen->this = first ? LLVMGetParam(method->function, 0)
                    : LLVMConstNull(gen->pointer_type);
  for (unsigned i = 0; i < method->parameters.count; ++i)
    method->parameters.items[i]->address =
        LLVMGetParam(method->function, first + i);
  emit_block(gen, method->body);
  end_function(gen);
}

static void define_methods(Generator *gen, bool checks) {
  for (size_t i = 0; i < gen->program->classes.count; ++i) {
    const Class *class = gen->program->classes.items[i];
    gen->checks = checks && !is_vector_class(class);
    for (size_t j = 0; j < class->methods.count; ++j)
      define_method(gen, class->methods.items[j]);
  }
}

static void declare_methods(Generator *gen) {
  for (size_t i = 0; i < gen->program->classes.count; ++i) {
    const Class *class = gen->program->classes.items[i];
    for (size_t j = 0; j < class->methods.count; ++j)
      class->methods.items[j]->function =
          declare_method(gen, class, class->methods.items[j], "");
  }
}

static void define_globals(Generator *gen, const Class *library) {
  for (size_t i = 0; i < library->fields.count; ++i) {
    Variable *field = library->fields.items[i];
    field->address =
        LLVMAddGlobal(gen->module, gen->int_type, field->name.symbol->text);
    LLVMSetInitializer(field->address, constant(gen, 0));
    LLVMSetLinkage(field->address, LLVMInternalLinkage);
  }
}

static void define_entry(Generator *gen, bool checks) {
  const Method *main = gen->program->main;
  add_flag(gen, "rpl.checks", checks);
  add_flag(gen, "rpl.main", main->owner->number);
  for (size_t i = 0; i < gen->program->numbered.count; ++i)
    describe_class(gen, gen->program->numbered.items[i]);
  Value object = LLVMAddGlobal(gen->module, LLVMInt8TypeInContext(gen->context),
                               "rpl.object");
  begin_function(gen, add_function(gen, "main", 0), main->name.range);
  build_call(gen, main->function, &object, 1);
  end_function(gen);
}

/// Two checks that cancel each other (see GenCheck.c) leave their messages
/// behind as unused constants.
static void erase_unused_texts(LLVMModuleRef module) {
  for (Value global = LLVMGetFirstGlobal(module), next; global; global = next) {
    next = LLVMGetNextGlobal(global);
    if (LLVMIsGlobalConstant(global) && !LLVMGetFirstUse(global))
      LLVMDeleteGlobal(global);
  }
}

static void begin_module(Generator *gen) {
  static const char producer[] = "rplc";
  add_flag(gen, "rpl.version", IR_VERSION);
  static const char version[] = "Debug Info Version";
  LLVMAddModuleFlag(gen->module, LLVMModuleFlagBehaviorWarning, version,
                    sizeof version - 1,
                    metadata_number(gen, LLVMDebugMetadataVersion()));
  LLVMDIBuilderCreateCompileUnit(gen->debug, LLVMDWARFSourceLanguageC,
                                 debug_file(gen, gen->program->sources),
                                 producer, sizeof producer - 1, false, "", 0, 0,
                                 "", 0, LLVMDWARFEmissionLineTablesOnly, 0,
                                 false, false, "", 0, "", 0);
}

LLVMModuleRef generate_ir(Program *program, LLVMContextRef context,
                          CheckSet wanted) {
  LLVMModuleRef module =
      LLVMModuleCreateWithNameInContext(program->sources->path, context);
  bool checks = wanted != NO_CHECKS;
  Generator gen = {.program = program,
                   .only_telling = wanted == TELLING_CHECKS,
                   .context = context,
                   .module = module,
                   .builder = LLVMCreateBuilderInContext(context),
                   .debug = LLVMCreateDIBuilder(module),
                   .int_type = LLVMInt32TypeInContext(context),
                   .pointer_type = LLVMPointerTypeInContext(context, 0)};
  begin_module(&gen);
  prepare_direction_marks(&gen);
  declare_methods(&gen);
  if (program->is_library)
    define_globals(&gen, *program->classes.items);
  else
    define_entry(&gen, checks);
  define_methods(&gen, checks);
  erase_unused_texts(module);

  LLVMDIBuilderFinalize(gen.debug);
  LLVMDisposeDIBuilder(gen.debug);
  LLVMDisposeBuilder(gen.builder);
  rpl_map_free(&gen.globals);
  rpl_map_free(&gen.values);
  return module;
}
