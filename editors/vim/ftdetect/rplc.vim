autocmd BufRead,BufNewFile *.rplpp,*.rpl set filetype=rooplpp
autocmd BufRead,BufNewFile *.pal set filetype=pal
