#pragma once

// NVIDIA's run-time compiler, loaded on demand so that the program starts without it.

#include <string>
#include <vector>

namespace kickdrift::backends {

struct KernelImage {
  std::string ptx;
  std::string cubin;
  std::string log;  ///< With the assembler's counts of registers and spills.
};

class Nvrtc {
 public:
  /// Throws RunError, with the remedy, if there is none.
  static const Nvrtc& get();

  /// As "13.0".
  const std::string& version() const { return version_; }
  /// Those that it can compile for, ascending; 80 for sm_80.
  const std::vector<int>& architectures() const { return architectures_; }

  std::vector<std::string> options_for(int architecture) const;
  /// The source may include the embedded headers. Throws RunError with the compiler's log.
  KernelImage compile(const std::string& source, int architecture) const;

 private:
  Nvrtc();
  template <class... Arguments>
  int call(const char* name, Arguments... arguments) const;
  template <class... Arguments>
  void require(const char* name, Arguments... arguments) const;
  std::string output(void* program, const std::string& kind) const;

  void* library_;
  std::string version_;
  bool has_own_cache_ = false;
  std::vector<int> architectures_;
};

}  // namespace kickdrift::backends
