; class Program { int x, int y }   class Base { int a }   class Derived inherits Base { int b }
@rpl.object = external global i8

!llvm.module.flags = !{!100, !101}
!100 = !{i32 1, !"rpl.version", i32 1}
!101 = !{i32 1, !"rpl.main", i32 1}
!rpl.classes = !{!102, !103, !104}
!102 = !{!"Program", i32 0, !{!"x", !"int"}, !{!"y", !"int"}}
!103 = !{!"Base", i32 0, !{!"a", !"int"}}
!104 = !{!"Derived", i32 2, !{!"b", !"int"}}
