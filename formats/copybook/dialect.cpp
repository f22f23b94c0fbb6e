#include "formats/copybook/dialect.h"

namespace legacyfs::cobol {

Dialect::Dialect(const Options& options, std::string_view compiler, const Directives& directives)
    : national(options.text(option::national)),
      reads_edited(options.text(option::edited) == "number"),
      trims_nul(options.text(option::trim) == "nul") {
  if (const std::string name = options.text(option::cobol, compiler); !name.empty()) {
    const bool is_ibm = name == "ibm";
    if (!is_ibm) storage = name == "gnucobol" ? gnucobol_storage : microfocus_storage;
    slides = is_ibm || directives.is_set("ODOSLIDE");
    native_order = is_ibm ? std::endian::big : std::endian::little;
    floats = is_ibm ? FloatForm::hexadecimal : FloatForm::ieee_little;
    has_ascii_signs = !is_ibm;
  }
  if (storage == microfocus_storage && directives.is_set("IBMCOMP")) {
    storage = ibm_storage;
    storage.pointer_size = microfocus_storage.pointer_size;
  }
  if (options.has(option::odo)) slides = options.text(option::odo) == "slide";
  if (options.has(option::comp5))
    native_order = options.text(option::comp5) == "big" ? std::endian::big : std::endian::little;
  if (const std::string form = options.text(option::floating); !form.empty())
    floats = form == "hex"    ? FloatForm::hexadecimal
             : form == "ieee" ? FloatForm::ieee_big
                              : FloatForm::ieee_little;
}

}  // namespace legacyfs::cobol
