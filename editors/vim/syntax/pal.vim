" Syntax highlighting for PAL, the assembly language of PISA.
if exists('b:current_syntax')
  finish
endif

syntax case ignore
syntax keyword palStatement ADD SUB ADDI NEG XOR XORI RL RR RLV RRV ANDX ANDIX ORX ORIX NORX
syntax keyword palStatement SLTX SLTIX SLLX SLLVX SRLX SRLVX SRAX SRAVX EXCH SHOW EMIT DATA
syntax keyword palConditional BEQ BNE BGEZ BGTZ BLEZ BLTZ BRA RBRA SWAPBR START FINISH
syntax match palNumber "-\?\<\(0x\x\+\|\d\+\)\>"
syntax match palIdentifier "\$\d\+"
syntax match palFunction "^\s*[^[:space:];:]\+:"
syntax match palPreProc "^\s*\.start\>"
syntax match palComment ";.*"
syntax match palSpecialComment ";@\S*\( \w\+\)\?" contained containedin=palComment

for s:group in split('Statement Conditional Number Identifier Function PreProc Comment
      \ SpecialComment')
  execute 'highlight default link pal' . s:group s:group
endfor

let b:current_syntax = 'pal'
