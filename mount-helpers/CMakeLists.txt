file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(legacyfs ${sources})
target_link_libraries(legacyfs PRIVATE legacyfs_fs CLI11::CLI11)
set_source_files_properties(main.cpp PROPERTIES
                            COMPILE_DEFINITIONS LEGACYFS_VERSION="${PROJECT_VERSION}")
set_target_properties(legacyfs PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_custom_command(TARGET legacyfs POST_BUILD COMMAND ${CMAKE_COMMAND} -E create_symlink
                   legacyfs ${PROJECT_BINARY_DIR}/mount.legacyfs)

include(GNUInstallDirs)
install(TARGETS legacyfs)
install(SCRIPT install-mount-helper.cmake)
install(FILES legacyfs.bash RENAME legacyfs
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES ../docs/man/legacyfs.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ../docs/man/mount.legacyfs.8 DESTINATION ${CMAKE_INSTALL_MANDIR}/man8)
install(FILES ../README.md TYPE DOC)
install(DIRECTORY ../docs TYPE DOC PATTERN man EXCLUDE)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "legacyfs maintainers")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION otherosfs)
set(CPACK_DEBIAN_PACKAGE_DEPENDS fuse3)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
include(CPack)
