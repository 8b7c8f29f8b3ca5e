; ModuleID = 'program.rplpp'
source_filename = "program.rplpp"

@rpl.object = external global i8
@text = private unnamed_addr constant [44 x i8] c"'scale' is not nil, so 'new' would erase it\00"
@text.1 = private unnamed_addr constant [73 x i8] c"'scale' still has copies ({0}), which undoing 'new' would leave dangling\00"
@text.2 = private unnamed_addr constant [66 x i8] c"field 'factor' of 'scale' is {0}, so undoing 'new' would erase it\00"
@text.3 = private unnamed_addr constant [52 x i8] c"'scale' was not made as an object of class 'Square'\00"
@text.4 = private unnamed_addr constant [15 x i8] c"'scale' is nil\00"
@text.5 = private unnamed_addr constant [44 x i8] c"'parts' is not nil, so 'new' would erase it\00"
@text.6 = private unnamed_addr constant [63 x i8] c"element {1} of 'parts' is {0}, so undoing 'new' would erase it\00"
@text.7 = private unnamed_addr constant [73 x i8] c"'parts' still has copies ({0}), which undoing 'new' would leave dangling\00"
@text.8 = private unnamed_addr constant [54 x i8] c"'parts' has length {0}, but undoing 'new' expects {1}\00"
@text.9 = private unnamed_addr constant [15 x i8] c"'parts' is nil\00"
@text.11 = private unnamed_addr constant [93 x i8] c"the assertion 'until k = n' is true when the loop comes round backwards (k is {0}, n is {1})\00"
@text.12 = private unnamed_addr constant [76 x i8] c"'scale' has changed; the statement depends on it, so it could not be undone\00"
@text.13 = private unnamed_addr constant [72 x i8] c"the assertion 'from k = 0' is true when the loop comes round (k is {0})\00"
@text.15 = private unnamed_addr constant [51 x i8] c"index {0} is out of bounds: 'parts' has length {1}\00"
@text.16 = private unnamed_addr constant [76 x i8] c"'parts' has changed; the statement depends on it, so it could not be undone\00"

define internal void @"Square::apply"(ptr "rpl-name"="this" "rpl-this" "rpl-type"="Square" %this, ptr "rpl-name"="k" "rpl-type"="int" %k, ptr "rpl-name"="sum" "rpl-type"="int" %sum) #0 !dbg !14 {
entry:
  %k2 = load i32, ptr %k, align 4, !dbg !17
  %0 = mul i32 %k2, %k2, !dbg !17
  call void @rpl.add(ptr %sum, i32 %0), !dbg !17
  ret void, !dbg !17
}

define internal void @"Program::main"(ptr "rpl-name"="this" "rpl-this" "rpl-type"="Program" %this) #0 !dbg !18 {
entry:
  %index = alloca i32, align 4
  %k = alloca i32, align 4, !rpl.variable !19
  %held = alloca ptr, align 8
  %held32 = alloca ptr, align 8
  %owner = alloca ptr, align 8
  %0 = call ptr @rpl.field(ptr %this, i32 3, i32 3), !dbg !20
  %scale = load ptr, ptr %0, align 8, !dbg !20
  %1 = icmp eq ptr %scale, null, !dbg !20
  call void @rpl.check(i1 %1, ptr @text, i32 0, i32 0), !dbg !20
  call void @rpl.new(ptr %0, i32 2), !dbg !20
  %2 = call ptr @rpl.field(ptr %this, i32 3, i32 3), !dbg !20
  %scale1 = load ptr, ptr %2, align 8, !dbg !20
  %3 = icmp ne ptr %scale1, null, !dbg !20
  %4 = call ptr @rpl.class(ptr %scale1), !dbg !20
  %class = load i32, ptr %4, align 4, !dbg !20
  %5 = icmp eq i32 %class, 2, !dbg !20
  %6 = call ptr @rpl.field(ptr %scale1, i32 1, i32 0), !dbg !20
  %factor = load i32, ptr %6, align 4, !dbg !20
  %7 = icmp eq i32 %factor, 0, !dbg !20
  %8 = call ptr @rpl.copies(ptr %scale1), !dbg !20
  %copies = load i32, ptr %8, align 4, !dbg !20
  %9 = icmp eq i32 %copies, 0, !dbg !20
  call void @rpl.check(i1 %9, ptr @text.1, i32 %copies, i32 0), !dbg !20
  call void @rpl.check(i1 %7, ptr @text.2, i32 %factor, i32 0), !dbg !20
  call void @rpl.check(i1 %5, ptr @text.3, i32 0, i32 0), !dbg !20
  call void @rpl.check(i1 %3, ptr @text.4, i32 0, i32 0), !dbg !21
  %10 = call ptr @rpl.field(ptr %this, i32 3, i32 2), !dbg !22
  %parts = load ptr, ptr %10, align 8, !dbg !22
  %11 = icmp eq ptr %parts, null, !dbg !22
  call void @rpl.check(i1 %11, ptr @text.5, i32 0, i32 0), !dbg !22
  call void @rpl.newarray.i32(ptr %10, i32 2), !dbg !22
  call void @rpl.local.i32(ptr %index, i32 0), !dbg !22
  br label %from, !dbg !22

from:                                             ; preds = %loop, %entry
  %is.first = phi i1 [ true, %entry ], [ false, %loop ], !dbg !22
  %index2 = load i32, ptr %index, align 4, !dbg !22
  %12 = icmp eq i32 %index2, 0, !dbg !22
  call void @rpl.from(i1 %is.first, i1 %12), !dbg !22
  %index3 = load i32, ptr %index, align 4, !dbg !22
  %13 = icmp eq i32 %index3, 2, !dbg !22
  %14 = call i1 @rpl.until(i1 %13), !dbg !22
  br i1 %14, label %exit, label %loop, !dbg !22

loop:                                             ; preds = %from
  %index4 = load i32, ptr %index, align 4, !dbg !22
  %15 = call ptr @rpl.field(ptr %this, i32 3, i32 2), !dbg !22
  %parts5 = load ptr, ptr %15, align 8, !dbg !22
  %16 = call ptr @rpl.element.i32(ptr %parts5, i32 %index4), !dbg !22
  %element = load i32, ptr %16, align 4, !dbg !22
  %17 = icmp eq i32 %element, 0, !dbg !22
  call void @rpl.check(i1 %17, ptr @text.6, i32 %element, i32 %index4), !dbg !22
  call void @rpl.add(ptr %index, i32 1), !dbg !22
  br label %from, !dbg !22

exit:                                             ; preds = %from
  call void @rpl.delocal.i32(ptr %index, i32 2), !dbg !22
  %18 = call ptr @rpl.field(ptr %this, i32 3, i32 2), !dbg !22
  %parts6 = load ptr, ptr %18, align 8, !dbg !22
  %19 = icmp ne ptr %parts6, null, !dbg !22
  %20 = call ptr @rpl.length(ptr %parts6), !dbg !22
  %length = load i32, ptr %20, align 4, !dbg !22
  %21 = icmp eq i32 %length, 2, !dbg !22
  %22 = call ptr @rpl.copies(ptr %parts6), !dbg !22
  %copies7 = load i32, ptr %22, align 4, !dbg !22
  %23 = icmp eq i32 %copies7, 0, !dbg !22
  call void @rpl.check(i1 %23, ptr @text.7, i32 %copies7, i32 0), !dbg !22
  call void @rpl.check(i1 %21, ptr @text.8, i32 %length, i32 2), !dbg !22
  call void @rpl.check(i1 %19, ptr @text.9, i32 0, i32 0), !dbg !23
  call void @rpl.local.i32(ptr %k, i32 0), !dbg !24
  br label %from9, !dbg !25

from9:                                            ; preds = %loop13, %exit
  %is.first10 = phi i1 [ true, %exit ], [ false, %loop13 ], !dbg !25
  %k11 = load i32, ptr %k, align 4, !dbg !25
  %24 = icmp eq i32 %k11, 0, !dbg !25
  call void @rpl.from(i1 %is.first10, i1 %24), !dbg !25
  %k12 = load i32, ptr %k, align 4, !dbg !25
  %25 = call ptr @rpl.field(ptr %this, i32 3, i32 0), !dbg !26
  %n = load i32, ptr %25, align 4, !dbg !26
  %26 = icmp eq i32 %k12, %n, !dbg !26
  %27 = call i1 @rpl.until(i1 %26), !dbg !26
  br i1 %27, label %exit24, label %loop13, !dbg !26

loop13:                                           ; preds = %from9
  %k14 = load i32, ptr %k, align 4, !dbg !26
  %28 = call ptr @rpl.field(ptr %this, i32 3, i32 0), !dbg !26
  %n15 = load i32, ptr %28, align 4, !dbg !26
  %29 = icmp ne i32 %k14, %n15, !dbg !26
  call void @rpl.check(i1 %29, ptr @text.11, i32 %k14, i32 %n15), !dbg !26
  call void @rpl.add(ptr %k, i32 1), !dbg !27
  %30 = call ptr @rpl.field(ptr %this, i32 3, i32 3), !dbg !28
  %scale17 = load ptr, ptr %30, align 8, !dbg !28
  %31 = icmp ne ptr %scale17, null, !dbg !28
  call void @rpl.check(i1 %31, ptr @text.4, i32 0, i32 0), !dbg !29
  call void @rpl.local.ptr(ptr %held, ptr %scale17), !dbg !28
  %32 = call ptr @rpl.field(ptr %this, i32 3, i32 1), !dbg !28
  %held18 = load ptr, ptr %held, align 8, !dbg !28
  %33 = call ptr @rpl.field(ptr %this, i32 3, i32 3), !dbg !28
  %scale19 = load ptr, ptr %33, align 8, !dbg !28
  %34 = icmp eq ptr %held18, %scale19, !dbg !28
  call void @rpl.check(i1 %34, ptr @text.12, i32 0, i32 0), !dbg !28
  call void @"Square::apply"(ptr %held18, ptr %k, ptr %32), !dbg !28
  %held20 = load ptr, ptr %held, align 8, !dbg !28
  %35 = call ptr @rpl.field(ptr %this, i32 3, i32 3), !dbg !28
  %scale21 = load ptr, ptr %35, align 8, !dbg !28
  %36 = icmp eq ptr %held20, %scale21, !dbg !28
  call void @rpl.check(i1 %36, ptr @text.12, i32 0, i32 0), !dbg !28
  call void @rpl.delocal.ptr(ptr %held, ptr %scale21), !dbg !28
  %37 = call ptr @rpl.field(ptr %this, i32 3, i32 3), !dbg !28
  %scale22 = load ptr, ptr %37, align 8, !dbg !28
  %k23 = load i32, ptr %k, align 4, !dbg !28
  %38 = icmp ne ptr %scale22, null, !dbg !28
  call void @rpl.check(i1 %38, ptr @text.4, i32 0, i32 0), !dbg !29
  %39 = icmp ne i32 %k23, 0, !dbg !25
  call void @rpl.check(i1 %39, ptr @text.13, i32 %k23, i32 0), !dbg !25
  br label %from9, !dbg !25

exit24:                                           ; preds = %from9
  %40 = call ptr @rpl.field(ptr %this, i32 3, i32 0), !dbg !26
  %n26 = load i32, ptr %40, align 4, !dbg !26
  call void @rpl.delocal.i32(ptr %k, i32 %n26), !dbg !30
  %41 = call ptr @rpl.field(ptr %this, i32 3, i32 3), !dbg !31
  %scale28 = load ptr, ptr %41, align 8, !dbg !31
  %42 = call ptr @rpl.field(ptr %this, i32 3, i32 2), !dbg !31
  %parts29 = load ptr, ptr %42, align 8, !dbg !31
  %43 = icmp ne ptr %parts29, null, !dbg !31
  call void @rpl.check(i1 %43, ptr @text.9, i32 0, i32 0), !dbg !32
  %44 = call ptr @rpl.length(ptr %parts29), !dbg !31
  %length30 = load i32, ptr %44, align 4, !dbg !31
  %45 = icmp ult i32 1, %length30, !dbg !31
  call void @rpl.check(i1 %45, ptr @text.15, i32 1, i32 %length30), !dbg !32
  %46 = icmp ne ptr %scale28, null, !dbg !31
  call void @rpl.check(i1 %46, ptr @text.4, i32 0, i32 0), !dbg !33
  call void @rpl.local.ptr(ptr %held32, ptr %scale28), !dbg !31
  %47 = call ptr @rpl.field(ptr %this, i32 3, i32 2), !dbg !31
  %parts33 = load ptr, ptr %47, align 8, !dbg !31
  call void @rpl.local.ptr(ptr %owner, ptr %parts33), !dbg !31
  %48 = call ptr @rpl.field(ptr %this, i32 3, i32 0), !dbg !31
  %owner34 = load ptr, ptr %owner, align 8, !dbg !31
  %49 = call ptr @rpl.element.i32(ptr %owner34, i32 1), !dbg !31
  %held35 = load ptr, ptr %held32, align 8, !dbg !31
  %50 = call ptr @rpl.field(ptr %this, i32 3, i32 3), !dbg !31
  %scale36 = load ptr, ptr %50, align 8, !dbg !31
  %51 = icmp eq ptr %held35, %scale36, !dbg !31
  %52 = call ptr @rpl.field(ptr %this, i32 3, i32 2), !dbg !31
  %parts37 = load ptr, ptr %52, align 8, !dbg !31
  %53 = icmp eq ptr %owner34, %parts37, !dbg !31
  call void @rpl.check(i1 %53, ptr @text.16, i32 0, i32 0), !dbg !31
  call void @rpl.check(i1 %51, ptr @text.12, i32 0, i32 0), !dbg !31
  call void (ptr, ...) @rpl.uncall(ptr @"Square::apply", ptr %held35, ptr %48, ptr %49), !dbg !31
  %held38 = load ptr, ptr %held32, align 8, !dbg !31
  %54 = call ptr @rpl.field(ptr %this, i32 3, i32 3), !dbg !31
  %scale39 = load ptr, ptr %54, align 8, !dbg !31
  %55 = icmp eq ptr %held38, %scale39, !dbg !31
  call void @rpl.check(i1 %55, ptr @text.12, i32 0, i32 0), !dbg !31
  %owner40 = load ptr, ptr %owner, align 8, !dbg !31
  %56 = call ptr @rpl.field(ptr %this, i32 3, i32 2), !dbg !31
  %parts41 = load ptr, ptr %56, align 8, !dbg !31
  %57 = icmp eq ptr %owner40, %parts41, !dbg !31
  call void @rpl.check(i1 %57, ptr @text.16, i32 0, i32 0), !dbg !31
  call void @rpl.delocal.ptr(ptr %owner, ptr %parts41), !dbg !31
  %58 = call ptr @rpl.field(ptr %this, i32 3, i32 3), !dbg !31
  %scale42 = load ptr, ptr %58, align 8, !dbg !31
  call void @rpl.delocal.ptr(ptr %held32, ptr %scale42), !dbg !31
  %59 = call ptr @rpl.field(ptr %this, i32 3, i32 3), !dbg !31
  %scale43 = load ptr, ptr %59, align 8, !dbg !31
  %60 = call ptr @rpl.field(ptr %this, i32 3, i32 2), !dbg !31
  %parts45 = load ptr, ptr %60, align 8, !dbg !31
  %61 = icmp ne ptr %parts45, null, !dbg !31
  %62 = call ptr @rpl.length(ptr %parts45), !dbg !31
  %length46 = load i32, ptr %62, align 4, !dbg !31
  %63 = icmp ult i32 1, %length46, !dbg !31
  %64 = icmp ne ptr %scale43, null, !dbg !31
  call void @rpl.check(i1 %64, ptr @text.4, i32 0, i32 0), !dbg !33
  call void @rpl.check(i1 %63, ptr @text.15, i32 1, i32 %length46), !dbg !32
  call void @rpl.check(i1 %61, ptr @text.9, i32 0, i32 0), !dbg !32
  %65 = call ptr @rpl.field(ptr %this, i32 3, i32 1), !dbg !34
  %sum = load i32, ptr %65, align 4, !dbg !34
  call void @rpl.show(i32 %sum), !dbg !34
  ret void, !dbg !34
}

define void @main() #0 !dbg !35 {
entry:
  call void @"Program::main"(ptr @rpl.object), !dbg !36
  ret void, !dbg !36
}

declare void @rpl.add(ptr, i32)

declare ptr @rpl.field(ptr, i32, i32)

declare void @rpl.check(i1, ptr, i32, i32)

declare void @rpl.new(ptr, i32)

declare ptr @rpl.class(ptr)

declare ptr @rpl.copies(ptr)

declare void @rpl.newarray.i32(ptr, i32)

declare void @rpl.local.i32(ptr, i32)

declare void @rpl.from(i1, i1)

declare i1 @rpl.until(i1)

declare ptr @rpl.element.i32(ptr, i32)

declare void @rpl.delocal.i32(ptr, i32)

declare ptr @rpl.length(ptr)

declare void @rpl.local.ptr(ptr, ptr)

declare void @rpl.delocal.ptr(ptr, ptr)

declare void @rpl.uncall(ptr, ...)

declare void @rpl.show(i32)

attributes #0 = { "rpl-reversible" }

!llvm.module.flags = !{!0, !1, !2, !3}
!llvm.dbg.cu = !{!4}
!rpl.classes = !{!6, !8, !9}

!0 = !{i32 1, !"rpl.version", i32 1}
!1 = !{i32 2, !"Debug Info Version", i32 3}
!2 = !{i32 1, !"rpl.checks", i32 1}
!3 = !{i32 1, !"rpl.main", i32 3}
!4 = distinct !DICompileUnit(language: DW_LANG_C, file: !5, producer: "rplc", isOptimized: false, runtimeVersion: 0, emissionKind: LineTablesOnly, splitDebugInlining: false)
!5 = !DIFile(filename: "program.rplpp", directory: "")
!6 = !{!"Scale", i32 0, !7}
!7 = !{!"factor", !"int"}
!8 = !{!"Square", i32 1}
!9 = !{!"Program", i32 0, !10, !11, !12, !13}
!10 = !{!"n", !"int"}
!11 = !{!"sum", !"int"}
!12 = !{!"parts", !"int[]"}
!13 = !{!"scale", !"Scale"}
!14 = distinct !DISubprogram(name: "Square::apply", scope: !5, file: !5, line: 9, type: !15, scopeLine: 9, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition, unit: !4)
!15 = !DISubroutineType(types: !16)
!16 = !{}
!17 = !DILocation(line: 10, column: 9, scope: !14)
!18 = distinct !DISubprogram(name: "Program::main", scope: !5, file: !5, line: 18, type: !15, scopeLine: 18, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition, unit: !4)
!19 = !{!"k", !"int"}
!20 = !DILocation(line: 19, column: 9, scope: !18)
!21 = !DILocation(line: 19, column: 20, scope: !18)
!22 = !DILocation(line: 20, column: 9, scope: !18)
!23 = !DILocation(line: 20, column: 20, scope: !18)
!24 = !DILocation(line: 21, column: 9, scope: !18)
!25 = !DILocation(line: 22, column: 18, scope: !18)
!26 = !DILocation(line: 25, column: 19, scope: !18)
!27 = !DILocation(line: 23, column: 17, scope: !18)
!28 = !DILocation(line: 24, column: 17, scope: !18)
!29 = !DILocation(line: 24, column: 22, scope: !18)
!30 = !DILocation(line: 26, column: 9, scope: !18)
!31 = !DILocation(line: 27, column: 9, scope: !18)
!32 = !DILocation(line: 27, column: 32, scope: !18)
!33 = !DILocation(line: 27, column: 16, scope: !18)
!34 = !DILocation(line: 28, column: 9, scope: !18)
!35 = distinct !DISubprogram(name: "main", scope: !5, file: !5, line: 18, type: !15, scopeLine: 18, spFlags: DISPFlagDefinition, unit: !4)
!36 = !DILocation(line: 18, column: 12, scope: !35)
