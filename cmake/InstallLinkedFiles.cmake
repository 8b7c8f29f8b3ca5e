# Runs at install time. The manual links to files of the checkout, such as
# ../lib/Runtime/buddy.rplpp, so each of those is copied to the same place
# relative to the installed pages. RPL_SOURCE_DIR is the checkout.
file(GLOB pages ${RPL_SOURCE_DIR}/README.md ${RPL_SOURCE_DIR}/docs/*.md)
foreach(page ${pages})
  get_filename_component(page_folder ${page} DIRECTORY)
  file(READ ${page} text)
  string(REPLACE "](" "<link>" text "${text}") # A bracket would upset CMake's lists.
  string(REGEX MATCHALL "<link>[-A-Za-z0-9_./]+[#)]" links "${text}")
  foreach(link ${links})
    string(REGEX REPLACE "^<link>(.*).$" "\\1" target "${link}")
    get_filename_component(target ${target} ABSOLUTE BASE_DIR ${page_folder})
    file(RELATIVE_PATH place ${RPL_SOURCE_DIR} ${target})
    get_filename_component(folder ${place} DIRECTORY)
    if(EXISTS ${target} AND NOT place MATCHES "^(docs|README)")
      file(INSTALL ${target} DESTINATION "${CMAKE_INSTALL_PREFIX}/share/doc/rplc/${folder}")
    endif()
  endforeach()
endforeach()
