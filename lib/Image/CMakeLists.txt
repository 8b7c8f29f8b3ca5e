add_library(rplImage STATIC Image.c ImageFile.c)
target_link_libraries(rplImage PUBLIC rplSupport)
