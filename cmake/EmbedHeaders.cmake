# cmake -DROOT=folder -DHEADERS=a,b -DOUTPUT=file.cpp -P EmbedHeaders.cmake
#
# Writes the headers that NVRTC needs into a source file, so that the program needs no source tree.

string(REPLACE , ";" HEADERS "${HEADERS}")
set(entries "")
foreach(header IN LISTS HEADERS)
  file(READ ${ROOT}/${header} text)
  string(REGEX REPLACE "^include/" "" name ${header})
  string(APPEND entries "{\"${name}\", R\"header(${text})header\"},\n")
endforeach()
string(SHA256 digest "${entries}")
file(WRITE ${OUTPUT} "#include \"backends/cuda/embedded_headers.hpp\"
namespace kickdrift::backends {
std::span<const EmbeddedHeader> embedded_headers() {
static const EmbeddedHeader headers[] = {
${entries}};
return headers;
}
const char* embedded_headers_digest() { return \"${digest}\"; }
}
")
