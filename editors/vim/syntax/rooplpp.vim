" Syntax highlighting for ROOPL and ROOPL++.
if exists('b:current_syntax')
  finish
endif

syntax iskeyword @,48-57,_,39
syntax keyword rooplppStructure class inherits method
syntax keyword rooplppConditional if then else fi switch case esac default break hctiws
syntax keyword rooplppRepeat from do loop until for in end
syntax keyword rooplppStatement call uncall reversal skip show print fail
syntax keyword rooplppStatement local delocal construct destruct new delete copy uncopy
syntax keyword rooplppType int vector
syntax keyword rooplppConstant nil this
syntax keyword rooplppFunction bitlength
syntax match rooplppFunction "\<\h[[:alnum:]_']*\ze\s*("
syntax match rooplppNumber "\<\(0x\x\+\|0o\o\+\|0b[01]\+\|\d\+\)\>"
syntax match rooplppOperator "<=>\|[-+^]=\|<<=\|>>="
syntax match rooplppCharacter "[[:alnum:]_']\@1<!'\([^\\']\|\\\d\{3}\|\\.\)'"
syntax match rooplppSpecial "\\\(\d\{3}\|.\)" contained
syntax region rooplppString start=+"+ end=+"+ oneline contains=rooplppSpecial
syntax match rooplppComment "//.*" contains=@Spell

for s:group in split('Structure Conditional Repeat Statement Type Constant Function Number
      \ Operator Character Special String Comment')
  execute 'highlight default link rooplpp' . s:group s:group
endfor

let b:current_syntax = 'rooplpp'
