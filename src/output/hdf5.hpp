#pragma once

#include <hdf5.h>

#include <cstdint>
#include <filesystem>
#include <mutex>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "output/layout.hpp"

/// The little of HDF5's C API that result files need. Failures throw RunError.
namespace kickdrift::hdf5 {

/// Held around every use of HDF5, which may not be thread-safe and prints its errors by default.
class Scope {
 public:
  Scope();
  ~Scope();

 private:
  std::unique_lock<std::recursive_mutex> lock_;
  H5E_auto2_t printer_ = nullptr;
  void* printer_data_ = nullptr;
  bool silenced_ = false;
};

/// Returns `code`, or throws with HDF5's reason if it is negative.
hid_t check(hid_t code);

/// Owns an identifier of any kind.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(check(id)) {}
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  ~Handle();

  /// Unlike the destructor, reports a failure to write.
  void close();
  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

Handle create_file(const std::filesystem::path& path);
/// `access` is H5F_ACC_RDONLY or H5F_ACC_RDWR.
Handle open_file(const std::filesystem::path& path, unsigned access);
Handle open_dataset(hid_t file, const std::string& name);
/// A soft or external link does not count: it may lead nowhere, or to another file.
bool has_dataset(hid_t file, const std::string& name);
bool has_scale(hid_t dataset, unsigned dimension, std::string name);
/// The names in the root group, oldest first.
std::vector<std::string> list(hid_t file);

/// A contiguous dataset whose place in the file is fixed at once.
Handle create_dataset(hid_t file, const std::string& name, hid_t type,
                      const std::vector<hsize_t>& extent);
Handle create_text_dataset(hid_t file, const std::string& name, std::span<const std::string> texts);
std::vector<hsize_t> extent_of(hid_t dataset);
std::vector<double> read_numbers(hid_t dataset);
std::vector<std::string> read_texts(hid_t dataset);

hid_t native_type(ValueType type);

/// These create the attribute, or overwrite one of the same type and size in place. An empty
/// `extent` makes a scalar.
void set(hid_t object, const char* name, hid_t type, const std::vector<hsize_t>& extent,
         const void* values);
void set_text(hid_t object, const char* name, const std::string& text);
void set_texts(hid_t object, const char* name, std::span<const std::string> texts);
void set_integer(hid_t object, const char* name, std::int64_t value);
void set_real(hid_t object, const char* name, double value);
void set_flags(hid_t object, const char* name, std::span<const std::int8_t> values);

/// Empty where there is no such attribute, or it is not text.
std::string get_text(hid_t object, const char* name);
std::vector<std::string> get_texts(hid_t object, const char* name);
std::int64_t get_integer(hid_t object, const char* name);
double get_real(hid_t object, const char* name);

}  // namespace kickdrift::hdf5
