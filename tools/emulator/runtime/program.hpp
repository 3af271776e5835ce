#pragma once

#include <map>
#include <optional>
#include <string>

#include "interpreter/kernel.hpp"
#include "parser/fat_binary.hpp"

namespace ptx {

/// The device code of one source file. Nothing is unpacked or parsed until it is needed.
class Program {
 public:
  /// Takes the newest PTX that a device of this compute capability can run.
  Program(const std::vector<EmbeddedPtx>& choices, int capability);

  /// The architecture of that PTX, or zero if there is none.
  int architecture() const { return chosen_.architecture; }

  const Module& module();

  /// Of a statement that views the module's text, counting from 1.
  int line_of(std::string_view statement);

  /// The address of a .global or .const variable, which each device gets on first use.
  Address variable(std::string_view name, int device, Memory& memory);

 private:
  EmbeddedPtx chosen_;
  std::string text_;
  std::vector<std::size_t> line_starts_;
  std::optional<Module> module_;
  std::map<std::pair<std::string_view, int>, Address> variables_;
};

/// A __global__ function that the program registered.
struct KernelEntry {
  Program* program = nullptr;
  std::string symbol;
  std::optional<Kernel> decoded;
  std::map<int, int> dynamic_shared_limits;  ///< By device, where the program has set one.

  const Kernel& kernel();
  /// The name as the source has it.
  std::string name() const;
};

/// A __device__ or __constant__ variable that the program registered.
struct VariableEntry {
  Program* program = nullptr;
  std::string symbol;
};

}  // namespace ptx
