; ModuleID = 'vector.rplpp'
source_filename = "vector.rplpp"

@rpl.object = external global i8

define internal void @"Program::main"(ptr "rpl-name"="this" "rpl-this" "rpl-type"="Program" %this) #0 !dbg !12 {
entry:
  %segment = alloca i32, align 4
  %slot = alloca i32, align 4
  %segment9 = alloca i32, align 4
  %slot10 = alloca i32, align 4
  %0 = call ptr @rpl.field(ptr %this, i32 1, i32 0), !dbg !15
  call void @rpl.new(ptr %0, i32 2), !dbg !15
  %1 = call ptr @rpl.field(ptr %this, i32 1, i32 0), !dbg !15
  %v = load ptr, ptr %1, align 8, !dbg !15
  call void @"vector<int>::constructor"(ptr %v), !dbg !15
  call void @rpl.local.i32(ptr %segment, i32 0), !dbg !16
  %segment1 = load i32, ptr %segment, align 4, !dbg !16
  %2 = shl i32 4, %segment1, !dbg !16
  %3 = sub i32 %2, 1, !dbg !16
  %4 = or i32 %3, 7, !dbg !16
  %5 = and i32 1, %4, !dbg !16
  call void @rpl.local.i32(ptr %slot, i32 %5), !dbg !16
  %6 = call ptr @rpl.field(ptr %this, i32 1, i32 0), !dbg !16
  %v2 = load ptr, ptr %6, align 8, !dbg !16
  call void @"vector<int>::borrow"(ptr %v2, ptr %segment, ptr %slot), !dbg !16
  %7 = call ptr @rpl.field(ptr %this, i32 1, i32 0), !dbg !16
  %v3 = load ptr, ptr %7, align 8, !dbg !16
  %segment4 = load i32, ptr %segment, align 4, !dbg !16
  %slot5 = load i32, ptr %slot, align 4, !dbg !16
  %8 = call ptr @rpl.field(ptr %v3, i32 2, i32 0), !dbg !16
  %segments = load ptr, ptr %8, align 8, !dbg !16
  %9 = call ptr @rpl.element.ptr(ptr %segments, i32 %segment4), !dbg !16
  %segment6 = load ptr, ptr %9, align 8, !dbg !16
  %10 = call ptr @rpl.element.i32(ptr %segment6, i32 %slot5), !dbg !16
  call void @rpl.add(ptr %10, i32 5), !dbg !16
  %11 = call ptr @rpl.field(ptr %this, i32 1, i32 0), !dbg !16
  %v7 = load ptr, ptr %11, align 8, !dbg !16
  call void (ptr, ...) @rpl.uncall(ptr @"vector<int>::borrow", ptr %v7, ptr %segment, ptr %slot), !dbg !16
  %segment8 = load i32, ptr %segment, align 4, !dbg !16
  %12 = shl i32 4, %segment8, !dbg !16
  %13 = sub i32 %12, 1, !dbg !16
  %14 = or i32 %13, 7, !dbg !16
  %15 = and i32 1, %14, !dbg !16
  call void @rpl.delocal.i32(ptr %slot, i32 %15), !dbg !16
  call void @rpl.delocal.i32(ptr %segment, i32 0), !dbg !16
  call void @rpl.local.i32(ptr %segment9, i32 1), !dbg !17
  %segment11 = load i32, ptr %segment9, align 4, !dbg !17
  %16 = shl i32 4, %segment11, !dbg !17
  %17 = sub i32 %16, 1, !dbg !17
  %18 = or i32 %17, 7, !dbg !17
  %19 = and i32 9, %18, !dbg !17
  call void @rpl.local.i32(ptr %slot10, i32 %19), !dbg !17
  %20 = call ptr @rpl.field(ptr %this, i32 1, i32 0), !dbg !17
  %v12 = load ptr, ptr %20, align 8, !dbg !17
  call void @"vector<int>::borrow"(ptr %v12, ptr %segment9, ptr %slot10), !dbg !17
  %21 = call ptr @rpl.field(ptr %this, i32 1, i32 0), !dbg !17
  %v13 = load ptr, ptr %21, align 8, !dbg !17
  %segment14 = load i32, ptr %segment9, align 4, !dbg !17
  %slot15 = load i32, ptr %slot10, align 4, !dbg !17
  %22 = call ptr @rpl.field(ptr %v13, i32 2, i32 0), !dbg !17
  %segments16 = load ptr, ptr %22, align 8, !dbg !17
  %23 = call ptr @rpl.element.ptr(ptr %segments16, i32 %segment14), !dbg !17
  %segment17 = load ptr, ptr %23, align 8, !dbg !17
  %24 = call ptr @rpl.element.i32(ptr %segment17, i32 %slot15), !dbg !17
  call void @rpl.add(ptr %24, i32 7), !dbg !17
  %25 = call ptr @rpl.field(ptr %this, i32 1, i32 0), !dbg !17
  %v18 = load ptr, ptr %25, align 8, !dbg !17
  call void (ptr, ...) @rpl.uncall(ptr @"vector<int>::borrow", ptr %v18, ptr %segment9, ptr %slot10), !dbg !17
  %segment19 = load i32, ptr %segment9, align 4, !dbg !17
  %26 = shl i32 4, %segment19, !dbg !17
  %27 = sub i32 %26, 1, !dbg !17
  %28 = or i32 %27, 7, !dbg !17
  %29 = and i32 9, %28, !dbg !17
  call void @rpl.delocal.i32(ptr %slot10, i32 %29), !dbg !17
  call void @rpl.delocal.i32(ptr %segment9, i32 1), !dbg !17
  ret void, !dbg !17
}

define internal void @"vector<int>::constructor"(ptr "rpl-name"="this" "rpl-this" "rpl-type"="vector<int>" %this) #0 !dbg !18 {
entry:
  %0 = call ptr @rpl.field(ptr %this, i32 2, i32 0), !dbg !20
  call void @rpl.newarray.ptr(ptr %0, i32 29), !dbg !20
  %1 = call ptr @rpl.field(ptr %this, i32 2, i32 1), !dbg !21
  call void @rpl.newarray.ptr(ptr %1, i32 29), !dbg !21
  %2 = call ptr @rpl.field(ptr %this, i32 2, i32 2), !dbg !22
  call void @rpl.newarray.i32(ptr %2, i32 29), !dbg !22
  ret void, !dbg !22
}

define internal void @"vector<int>::borrow"(ptr "rpl-name"="this" "rpl-this" "rpl-type"="vector<int>" %this, ptr "rpl-name"="k" "rpl-type"="int" %k, ptr "rpl-name"="slot" "rpl-type"="int" %slot) #0 !dbg !23 {
entry:
  %0 = call ptr @rpl.field(ptr %this, i32 2, i32 2), !dbg !24
  %live = load ptr, ptr %0, align 8, !dbg !24
  %k1 = load i32, ptr %k, align 4, !dbg !24
  %1 = call ptr @rpl.element.i32(ptr %live, i32 %k1), !dbg !24
  %element = load i32, ptr %1, align 4, !dbg !24
  %2 = icmp eq i32 %element, 0, !dbg !24
  %3 = call i1 @rpl.if(i1 %2), !dbg !24
  br i1 %3, label %then, label %else, !dbg !24

then:                                             ; preds = %entry
  %4 = call ptr @rpl.field(ptr %this, i32 2, i32 0), !dbg !25
  %segments = load ptr, ptr %4, align 8, !dbg !25
  %k2 = load i32, ptr %k, align 4, !dbg !25
  %5 = call ptr @rpl.element.ptr(ptr %segments, i32 %k2), !dbg !25
  %6 = icmp eq i32 %k2, 0, !dbg !25
  %7 = zext i1 %6 to i32, !dbg !25
  %8 = add i32 %k2, %7, !dbg !25
  %9 = shl i32 4, %8, !dbg !25
  call void @rpl.newarray.i32(ptr %5, i32 %9), !dbg !25
  %10 = call ptr @rpl.field(ptr %this, i32 2, i32 1), !dbg !26
  %borrows = load ptr, ptr %10, align 8, !dbg !26
  %k3 = load i32, ptr %k, align 4, !dbg !26
  %11 = call ptr @rpl.element.ptr(ptr %borrows, i32 %k3), !dbg !26
  %12 = icmp eq i32 %k3, 0, !dbg !26
  %13 = zext i1 %12 to i32, !dbg !26
  %14 = add i32 %k3, %13, !dbg !26
  %15 = shl i32 4, %14, !dbg !26
  call void @rpl.newarray.i32(ptr %11, i32 %15), !dbg !26
  br label %fi, !dbg !27

else:                                             ; preds = %entry
  br label %fi, !dbg !27

fi:                                               ; preds = %else, %then
  %took.then = phi i1 [ true, %then ], [ false, %else ], !dbg !27
  %16 = call ptr @rpl.field(ptr %this, i32 2, i32 2), !dbg !27
  %live4 = load ptr, ptr %16, align 8, !dbg !27
  %k5 = load i32, ptr %k, align 4, !dbg !27
  %17 = call ptr @rpl.element.i32(ptr %live4, i32 %k5), !dbg !27
  %element6 = load i32, ptr %17, align 4, !dbg !27
  %18 = icmp eq i32 %element6, 0, !dbg !27
  call void @rpl.fi(i1 %took.then, i1 %18), !dbg !27
  %19 = call ptr @rpl.field(ptr %this, i32 2, i32 2), !dbg !28
  %live7 = load ptr, ptr %19, align 8, !dbg !28
  %k8 = load i32, ptr %k, align 4, !dbg !28
  %20 = call ptr @rpl.element.i32(ptr %live7, i32 %k8), !dbg !28
  %21 = call ptr @rpl.field(ptr %this, i32 2, i32 0), !dbg !28
  %segments9 = load ptr, ptr %21, align 8, !dbg !28
  %22 = call ptr @rpl.element.ptr(ptr %segments9, i32 %k8), !dbg !28
  %element10 = load ptr, ptr %22, align 8, !dbg !28
  %slot11 = load i32, ptr %slot, align 4, !dbg !28
  %23 = call ptr @rpl.element.i32(ptr %element10, i32 %slot11), !dbg !28
  %element12 = load i32, ptr %23, align 4, !dbg !28
  %24 = icmp eq i32 %element12, 0, !dbg !28
  %25 = call ptr @rpl.field(ptr %this, i32 2, i32 1), !dbg !28
  %borrows13 = load ptr, ptr %25, align 8, !dbg !28
  %26 = call ptr @rpl.element.ptr(ptr %borrows13, i32 %k8), !dbg !28
  %element14 = load ptr, ptr %26, align 8, !dbg !28
  %27 = call ptr @rpl.element.i32(ptr %element14, i32 %slot11), !dbg !28
  %element15 = load i32, ptr %27, align 4, !dbg !28
  %28 = icmp eq i32 %element15, 0, !dbg !28
  %29 = and i1 %24, %28, !dbg !28
  %30 = zext i1 %29 to i32, !dbg !28
  call void @rpl.add(ptr %20, i32 %30), !dbg !28
  %31 = call ptr @rpl.field(ptr %this, i32 2, i32 1), !dbg !29
  %borrows16 = load ptr, ptr %31, align 8, !dbg !29
  %k17 = load i32, ptr %k, align 4, !dbg !29
  %32 = call ptr @rpl.element.ptr(ptr %borrows16, i32 %k17), !dbg !29
  %element18 = load ptr, ptr %32, align 8, !dbg !29
  %slot19 = load i32, ptr %slot, align 4, !dbg !29
  %33 = call ptr @rpl.element.i32(ptr %element18, i32 %slot19), !dbg !29
  call void @rpl.add(ptr %33, i32 1), !dbg !29
  ret void, !dbg !29
}

define void @main() #0 !dbg !30 {
entry:
  call void @"Program::main"(ptr @rpl.object), !dbg !31
  ret void, !dbg !31
}

declare ptr @rpl.field(ptr, i32, i32)

declare void @rpl.new(ptr, i32)

declare void @rpl.local.i32(ptr, i32)

declare ptr @rpl.element.ptr(ptr, i32)

declare ptr @rpl.element.i32(ptr, i32)

declare void @rpl.add(ptr, i32)

declare void @rpl.uncall(ptr, ...)

declare void @rpl.delocal.i32(ptr, i32)

declare void @rpl.newarray.ptr(ptr, i32)

declare void @rpl.newarray.i32(ptr, i32)

declare i1 @rpl.if(i1)

declare void @rpl.fi(i1, i1)

attributes #0 = { "rpl-reversible" }

!llvm.module.flags = !{!0, !1, !2, !3}
!llvm.dbg.cu = !{!4}
!rpl.classes = !{!6, !8}

!0 = !{i32 1, !"rpl.version", i32 1}
!1 = !{i32 2, !"Debug Info Version", i32 3}
!2 = !{i32 1, !"rpl.checks", i32 0}
!3 = !{i32 1, !"rpl.main", i32 1}
!4 = distinct !DICompileUnit(language: DW_LANG_C, file: !5, producer: "rplc", isOptimized: false, runtimeVersion: 0, emissionKind: LineTablesOnly, splitDebugInlining: false)
!5 = !DIFile(filename: "vector.rplpp", directory: "")
!6 = !{!"Program", i32 0, !7}
!7 = !{!"v", !"vector<int>"}
!8 = !{!"vector<int>", i32 0, !9, !10, !11}
!9 = !{!"segments", !"int[][]"}
!10 = !{!"borrows", !"int[][]"}
!11 = !{!"live", !"int[]"}
!12 = distinct !DISubprogram(name: "Program::main", scope: !5, file: !5, line: 3, type: !13, scopeLine: 3, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition, unit: !4)
!13 = !DISubroutineType(types: !14)
!14 = !{}
!15 = !DILocation(line: 4, column: 9, scope: !12)
!16 = !DILocation(line: 5, column: 9, scope: !12)
!17 = !DILocation(line: 6, column: 9, scope: !12)
!18 = distinct !DISubprogram(name: "vector<int>::constructor", scope: !19, file: !19, line: 14, type: !13, scopeLine: 14, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition, unit: !4)
!19 = !DIFile(filename: "<runtime>/vector.rplpp", directory: "")
!20 = !DILocation(line: 15, column: 9, scope: !18)
!21 = !DILocation(line: 16, column: 9, scope: !18)
!22 = !DILocation(line: 17, column: 9, scope: !18)
!23 = distinct !DISubprogram(name: "vector<int>::borrow", scope: !19, file: !19, line: 19, type: !13, scopeLine: 19, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition, unit: !4)
!24 = !DILocation(line: 20, column: 12, scope: !23)
!25 = !DILocation(line: 21, column: 13, scope: !23)
!26 = !DILocation(line: 22, column: 13, scope: !23)
!27 = !DILocation(line: 23, column: 12, scope: !23)
!28 = !DILocation(line: 24, column: 9, scope: !23)
!29 = !DILocation(line: 25, column: 9, scope: !23)
!30 = distinct !DISubprogram(name: "main", scope: !5, file: !5, line: 3, type: !13, scopeLine: 3, spFlags: DISPFlagDefinition, unit: !4)
!31 = !DILocation(line: 3, column: 12, scope: !30)
