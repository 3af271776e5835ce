#include "output/hdf5.hpp"

#include <fmt/core.h>
#include <hdf5_hl.h>

#include <cstdlib>
#include <cstring>
#include <string_view>
#include <system_error>

#include "kickdrift/error.hpp"

namespace kickdrift::hdf5 {
namespace {

std::recursive_mutex library_mutex;
bool close_failed = false;

/// HDF5's own exit handler crashes on a file that a full disk kept it from closing. The program
/// may rely on it to close files of its own, so it is replaced and not just removed.
bool replace_exit_handler() {
  const auto handler = [] {
    const std::lock_guard lock(library_mutex);
    if (!close_failed) {
      H5close();
    }
  };
  return H5dont_atexit() >= 0 && std::atexit(handler) == 0;
}

herr_t release(hid_t id) {
  const int references = H5Idec_ref(id);
  close_failed = close_failed || references < 0;
  return references;
}

/// The innermost error says most. Of a failed system call it holds a page of detail and errno.
std::string last_error() {
  std::string reason = "unknown HDF5 error";
  const auto keep_innermost = [](unsigned depth, const H5E_error2_t* error, void* text) {
    if (depth == 0 && error->desc != nullptr) {
      *static_cast<std::string*>(text) = error->desc;
    }
    return herr_t{0};
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_innermost, &reason);
  constexpr std::string_view marker = "errno = ";
  if (const std::size_t at = reason.find(marker); at != std::string::npos) {
    return std::generic_category().message(std::atoi(reason.c_str() + at + marker.size()));
  }
  return reason;
}

Handle file_access(bool writing) {
  Handle access(H5Pcreate(H5P_FILE_ACCESS));
  // Within a process, HDF5 refuses to open a file twice through one driver with other flags. The
  // log driver, told to log nothing, is the default one under another name: with it a reader
  // clashes with neither a run nor h5py.
  check(writing ? H5Pset_fapl_sec2(access) : H5Pset_fapl_log(access, nullptr, 0, 0));
  // Buffered values would be written as their dataset is closed, where a failure goes unseen.
  check(H5Pset_sieve_buf_size(access, 0));
  // A file in a later format refuses to open if its writer was killed.
  check(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
  // HDF5's lock would let a reader block the run, and fails on some cluster file systems.
  check(H5Pset_file_locking(access, false, true));
  return access;
}

Handle text_type() {
  Handle type(H5Tcopy(H5T_C_S1));
  check(H5Tset_size(type, H5T_VARIABLE));
  check(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

Handle simple_space(const std::vector<hsize_t>& extent) {
  if (extent.empty()) {
    return Handle(H5Screate(H5S_SCALAR));
  }
  return Handle(H5Screate_simple(static_cast<int>(extent.size()), extent.data(), nullptr));
}

std::vector<const char*> pointers_to(std::span<const std::string> texts) {
  std::vector<const char*> pointers;
  pointers.reserve(texts.size());
  for (const std::string& text : texts) {
    pointers.push_back(text.c_str());
  }
  return pointers;
}

std::size_t size_of(const Handle& space) {
  return static_cast<std::size_t>(check(H5Sget_simple_extent_npoints(space)));
}

/// `read` fills a buffer with values of the stored `type`. None come back unless they are text.
template <class Read>
std::vector<std::string> texts_of(const Handle& type, const Handle& space, const Read& read) {
  const std::size_t count = size_of(space);
  std::vector<std::string> texts;
  if (count == 0 || check(H5Tget_class(type)) != H5T_STRING) {
    return texts;
  }
  texts.reserve(count);
  if (check(H5Tis_variable_str(type)) > 0) {
    std::vector<char*> pointers(count);
    check(read(pointers.data()));
    for (char* pointer : pointers) {
      texts.emplace_back(pointer == nullptr ? "" : pointer);
      H5free_memory(pointer);
    }
    return texts;
  }
  // netCDF writes text of a fixed length, which HDF5 does not convert.
  const std::size_t length = H5Tget_size(type);
  std::vector<char> letters(count * length);
  check(read(letters.data()));
  for (std::size_t at = 0; at < letters.size(); at += length) {
    texts.emplace_back(&letters[at], strnlen(&letters[at], length));
  }
  return texts;
}

template <class Value>
Value get(hid_t object, const char* name, hid_t type) {
  const Handle attribute(H5Aopen(object, name, H5P_DEFAULT));
  if (size_of(Handle(H5Aget_space(attribute))) != 1) {
    throw RunError(fmt::format("its attribute {} is not one number", name));
  }
  Value value{};
  check(H5Aread(attribute, type, &value));
  return value;
}

}  // namespace

Scope::Scope() : lock_(library_mutex) {
  [[maybe_unused]] static const bool once = replace_exit_handler();
  // This fails if the program set a printer through the older API, which is then left in place.
  silenced_ = H5Eget_auto2(H5E_DEFAULT, &printer_, &printer_data_) >= 0 &&
              H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr) >= 0;
}

Scope::~Scope() {
  if (silenced_) {
    H5Eset_auto2(H5E_DEFAULT, printer_, printer_data_);
  }
}

hid_t check(hid_t code) {
  if (code < 0) {
    throw RunError(last_error());
  }
  return code;
}

Handle::~Handle() {
  if (id_ >= 0) {
    const Scope scope;
    release(id_);
  }
}

void Handle::close() {
  check(release(std::exchange(id_, H5I_INVALID_HID)));
}

Handle create_file(const std::filesystem::path& path) {
  const Handle creation(H5Pcreate(H5P_FILE_CREATE));
  // netCDF lists variables in this order, and needs it to open the file for appending.
  check(H5Pset_link_creation_order(creation, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED));
  check(H5Pset_obj_track_times(creation, false));
  return Handle(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, creation, file_access(true)));
}

Handle open_file(const std::filesystem::path& path, unsigned access) {
  return Handle(H5Fopen(path.c_str(), access, file_access(access == H5F_ACC_RDWR)));
}

Handle open_dataset(hid_t file, const std::string& name) {
  return Handle(H5Dopen2(file, name.c_str(), H5P_DEFAULT));
}

bool has_dataset(hid_t file, const std::string& name) {
  if (check(H5Lexists(file, name.c_str(), H5P_DEFAULT)) == 0) {
    return false;
  }
  H5L_info_t link{};
  check(H5Lget_info(file, name.c_str(), &link, H5P_DEFAULT));
  return link.type == H5L_TYPE_HARD &&
         check(H5Iget_type(Handle(H5Oopen(file, name.c_str(), H5P_DEFAULT)))) == H5I_DATASET;
}

bool has_scale(hid_t dataset, unsigned dimension, std::string name) {
  const auto is_named = [](hid_t, unsigned, hid_t scale, void* wanted) -> herr_t {
    std::array<char, 64> found{};
    if (H5DSget_scale_name(scale, found.data(), found.size()) < 0) {
      return -1;
    }
    return *static_cast<std::string*>(wanted) == found.data() ? 1 : 0;
  };
  // H5DSis_attached would open every other dataset of that scale.
  return check(H5DSiterate_scales(dataset, dimension, nullptr, is_named, &name)) > 0;
}

std::vector<std::string> list(hid_t file) {
  std::vector<std::string> names;
  const auto add = [](hid_t, const char* name, const H5L_info_t*, void* found) {
    static_cast<std::vector<std::string>*>(found)->emplace_back(name);
    return herr_t{0};
  };
  // A tool that copied the file may have dropped the order of creation.
  if (H5Literate(file, H5_INDEX_CRT_ORDER, H5_ITER_INC, nullptr, add, &names) < 0) {
    names.clear();
    check(H5Literate(file, H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &names));
  }
  return names;
}

Handle create_dataset(hid_t file, const std::string& name, hid_t type,
                      const std::vector<hsize_t>& extent) {
  const Handle link(H5Pcreate(H5P_LINK_CREATE));
  check(H5Pset_char_encoding(link, H5T_CSET_UTF8));
  const Handle creation(H5Pcreate(H5P_DATASET_CREATE));
  check(H5Pset_obj_track_times(creation, false));
  if (check(H5Tget_class(type)) != H5T_STRING) {
    check(H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY));
    check(H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER));
  }
  return Handle(
      H5Dcreate2(file, name.c_str(), type, simple_space(extent), link, creation, H5P_DEFAULT));
}

Handle create_text_dataset(hid_t file, const std::string& name,
                           std::span<const std::string> texts) {
  const Handle type = text_type();
  Handle dataset = create_dataset(file, name, type, {texts.size()});
  check(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, pointers_to(texts).data()));
  return dataset;
}

std::vector<hsize_t> extent_of(hid_t dataset) {
  const Handle space(H5Dget_space(dataset));
  std::vector<hsize_t> extent(check(H5Sget_simple_extent_ndims(space)));
  check(H5Sget_simple_extent_dims(space, extent.data(), nullptr));
  return extent;
}

std::vector<double> read_numbers(hid_t dataset) {
  std::vector<double> values(size_of(Handle(H5Dget_space(dataset))));
  check(H5Dread(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
  return values;
}

std::vector<std::string> read_texts(hid_t dataset) {
  const Handle type(H5Dget_type(dataset));
  return texts_of(type, Handle(H5Dget_space(dataset)), [&](void* buffer) {
    return H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, buffer);
  });
}

hid_t native_type(ValueType type) {
  const std::array types = {H5T_NATIVE_INT8, H5T_NATIVE_INT32, H5T_NATIVE_INT64, H5T_NATIVE_DOUBLE};
  return types.at(static_cast<std::size_t>(type));
}

void set(hid_t object, const char* name, hid_t type, const std::vector<hsize_t>& extent,
         const void* values) {
  const Handle attribute(
      check(H5Aexists(object, name)) > 0
          ? H5Aopen(object, name, H5P_DEFAULT)
          : H5Acreate2(object, name, type, simple_space(extent), H5P_DEFAULT, H5P_DEFAULT));
  check(H5Awrite(attribute, type, values));
}

void set_text(hid_t object, const char* name, const std::string& text) {
  const char* pointer = text.c_str();
  set(object, name, text_type(), {}, &pointer);
}

void set_texts(hid_t object, const char* name, std::span<const std::string> texts) {
  if (!texts.empty()) {
    set(object, name, text_type(), {texts.size()}, pointers_to(texts).data());
  }
}

void set_integer(hid_t object, const char* name, std::int64_t value) {
  set(object, name, H5T_NATIVE_INT64, {}, &value);
}

void set_real(hid_t object, const char* name, double value) {
  set(object, name, H5T_NATIVE_DOUBLE, {}, &value);
}

void set_flags(hid_t object, const char* name, std::span<const std::int8_t> values) {
  set(object, name, H5T_NATIVE_INT8, {values.size()}, values.data());
}

std::vector<std::string> get_texts(hid_t object, const char* name) {
  if (check(H5Aexists(object, name)) == 0) {
    return {};
  }
  const Handle attribute(H5Aopen(object, name, H5P_DEFAULT));
  const Handle type(H5Aget_type(attribute));
  return texts_of(type, Handle(H5Aget_space(attribute)),
                  [&](void* buffer) { return H5Aread(attribute, type, buffer); });
}

std::string get_text(hid_t object, const char* name) {
  const std::vector<std::string> texts = get_texts(object, name);
  return texts.empty() ? "" : texts.front();
}

std::int64_t get_integer(hid_t object, const char* name) {
  return get<std::int64_t>(object, name, H5T_NATIVE_INT64);
}

double get_real(hid_t object, const char* name) {
  return get<double>(object, name, H5T_NATIVE_DOUBLE);
}

}  // namespace kickdrift::hdf5
