#pragma once

// The headers that a compiled kernel may include. cmake/EmbedHeaders.cmake writes the definitions.

#include <span>

namespace kickdrift::backends {

struct EmbeddedHeader {
  const char* name;
  const char* text;
};

std::span<const EmbeddedHeader> embedded_headers();
const char* embedded_headers_digest();

}  // namespace kickdrift::backends
