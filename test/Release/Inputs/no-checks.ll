; ModuleID = 'program.rplpp'
source_filename = "program.rplpp"

@rpl.object = external global i8

define void @main() #0 !dbg !15 {
entry:
  %k = alloca i32, align 4, !rpl.variable !18
  %0 = call ptr @rpl.field(ptr @rpl.object, i32 3, i32 3), !dbg !19
  call void @rpl.new(ptr %0, i32 2), !dbg !19
  %1 = call ptr @rpl.field(ptr @rpl.object, i32 3, i32 2), !dbg !22
  call void @rpl.newarray.i32(ptr %1, i32 2), !dbg !22
  call void @rpl.local.i32(ptr %k, i32 0), !dbg !23
  %2 = call ptr @rpl.field(ptr @rpl.object, i32 3, i32 0), !dbg !24
  %3 = load i32, ptr %2, align 4, !dbg !24
  %4 = icmp eq i32 0, %3, !dbg !24
  %5 = xor i1 %4, true, !dbg !24
  %6 = call i1 @rpl.if(i1 %5), !dbg !24
  br i1 %6, label %then, label %else, !dbg !24

then:                                             ; preds = %entry
  br label %from, !dbg !24

from:                                             ; preds = %loop, %then
  %7 = phi i1 [ true, %then ], [ false, %loop ], !dbg !24
  %8 = load i32, ptr %k, align 4, !dbg !25
  %9 = icmp eq i32 %8, 0, !dbg !25
  call void @rpl.from(i1 %7, i1 %9), !dbg !25
  call void @rpl.add(ptr %k, i32 1), !dbg !26
  %10 = call ptr @rpl.field(ptr @rpl.object, i32 3, i32 1), !dbg !27
  %11 = load i32, ptr %k, align 4, !dbg !27
  %12 = mul i32 %11, %11, !dbg !27
  call void @rpl.add(ptr %10, i32 %12), !dbg !27
  %13 = load i32, ptr %k, align 4, !dbg !24
  %14 = call ptr @rpl.field(ptr @rpl.object, i32 3, i32 0), !dbg !24
  %15 = load i32, ptr %14, align 4, !dbg !24
  %16 = icmp eq i32 %13, %15, !dbg !24
  %17 = call i1 @rpl.until(i1 %16), !dbg !24
  br i1 %17, label %exit, label %loop, !dbg !24

loop:                                             ; preds = %from
  br label %from, !dbg !24

exit:                                             ; preds = %from
  br label %fi, !dbg !24

else:                                             ; preds = %entry
  br label %fi, !dbg !24

fi:                                               ; preds = %else, %exit
  %18 = phi i1 [ true, %exit ], [ false, %else ], !dbg !24
  %19 = load i32, ptr %k, align 4, !dbg !25
  %20 = icmp eq i32 %19, 0, !dbg !25
  %21 = xor i1 %20, true, !dbg !25
  call void @rpl.fi(i1 %18, i1 %21), !dbg !25
  %22 = call ptr @rpl.field(ptr @rpl.object, i32 3, i32 0), !dbg !30
  %23 = load i32, ptr %22, align 4, !dbg !30
  call void @rpl.delocal.i32(ptr %k, i32 %23), !dbg !30
  %24 = call ptr @rpl.field(ptr @rpl.object, i32 3, i32 2), !dbg !31
  %25 = load ptr, ptr %24, align 8, !dbg !31
  %26 = call ptr @rpl.element.i32(ptr %25, i32 1), !dbg !31
  %27 = call ptr @rpl.field(ptr @rpl.object, i32 3, i32 0), !dbg !31
  %28 = load i32, ptr %27, align 4, !dbg !31
  %29 = mul i32 %28, %28, !dbg !31
  call void @rpl.sub(ptr %26, i32 %29), !dbg !31
  %30 = call ptr @rpl.field(ptr @rpl.object, i32 3, i32 1), !dbg !33
  %31 = load i32, ptr %30, align 4, !dbg !33
  call void @rpl.show(i32 %31), !dbg !33
  ret void, !dbg !33
}

declare void @rpl.add(ptr, i32)

declare ptr @rpl.field(ptr, i32, i32)

declare void @rpl.new(ptr, i32)

declare void @rpl.newarray.i32(ptr, i32)

declare void @rpl.local.i32(ptr, i32)

declare void @rpl.from(i1, i1)

declare i1 @rpl.until(i1)

declare void @rpl.delocal.i32(ptr, i32)

declare ptr @rpl.element.i32(ptr, i32)

declare void @rpl.show(i32)

declare void @rpl.sub(ptr, i32)

declare i1 @rpl.if(i1)

declare void @rpl.fi(i1, i1)

attributes #0 = { "rpl-reversible" }

!llvm.module.flags = !{!0, !1, !2, !3, !4}
!llvm.dbg.cu = !{!5}
!rpl.classes = !{!7, !9, !10}

!0 = !{i32 1, !"rpl.version", i32 1}
!1 = !{i32 2, !"Debug Info Version", i32 3}
!2 = !{i32 1, !"rpl.checks", i32 0}
!3 = !{i32 1, !"rpl.main", i32 3}
!4 = !{i32 1, !"rpl.opt", i32 2}
!5 = distinct !DICompileUnit(language: DW_LANG_C, file: !6, producer: "rplc", isOptimized: false, runtimeVersion: 0, emissionKind: LineTablesOnly, splitDebugInlining: false)
!6 = !DIFile(filename: "program.rplpp", directory: "")
!7 = !{!"Scale", i32 0, !8}
!8 = !{!"factor", !"int"}
!9 = !{!"Square", i32 1}
!10 = !{!"Program", i32 0, !11, !12, !13, !14}
!11 = !{!"n", !"int"}
!12 = !{!"sum", !"int"}
!13 = !{!"parts", !"int[]"}
!14 = !{!"scale", !"Scale"}
!15 = distinct !DISubprogram(name: "main", scope: !6, file: !6, line: 18, type: !16, scopeLine: 18, spFlags: DISPFlagDefinition, unit: !5)
!16 = !DISubroutineType(types: !17)
!17 = !{}
!18 = !{!"k", !"int"}
!19 = !DILocation(line: 19, column: 9, scope: !20, inlinedAt: !21)
!20 = distinct !DISubprogram(name: "Program::main", scope: !6, file: !6, line: 18, type: !16, scopeLine: 18, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition, unit: !5)
!21 = !DILocation(line: 18, column: 12, scope: !15)
!22 = !DILocation(line: 20, column: 9, scope: !20, inlinedAt: !21)
!23 = !DILocation(line: 21, column: 9, scope: !20, inlinedAt: !21)
!24 = !DILocation(line: 25, column: 19, scope: !20, inlinedAt: !21)
!25 = !DILocation(line: 22, column: 18, scope: !20, inlinedAt: !21)
!26 = !DILocation(line: 23, column: 17, scope: !20, inlinedAt: !21)
!27 = !DILocation(line: 10, column: 9, scope: !28, inlinedAt: !29)
!28 = distinct !DISubprogram(name: "Square::apply", scope: !6, file: !6, line: 9, type: !16, scopeLine: 9, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition, unit: !5)
!29 = !DILocation(line: 24, column: 17, scope: !20, inlinedAt: !21)
!30 = !DILocation(line: 26, column: 9, scope: !20, inlinedAt: !21)
!31 = !DILocation(line: 10, column: 9, scope: !28, inlinedAt: !32)
!32 = !DILocation(line: 27, column: 9, scope: !20, inlinedAt: !21, isImplicitCode: true)
!33 = !DILocation(line: 28, column: 9, scope: !20, inlinedAt: !21)
