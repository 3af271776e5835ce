#include "output/scales.hpp"

#include <hdf5_hl.h>

#include <cstddef>

namespace kickdrift::hdf5 {
namespace {

hobj_ref_t reference_to(hid_t object) {
  hobj_ref_t reference{};
  check(H5Rcreate(&reference, object, ".", H5R_OBJECT, -1));
  return reference;
}

}  // namespace

Scale::Scale(Handle dataset, const std::string& name)
    : dataset_(std::move(dataset)), reference_(reference_to(dataset_)) {
  check(H5DSset_scale(dataset_, name.c_str()));
}

Handle Scale::create_over(hid_t file, const std::string& name, hid_t type,
                          const std::vector<Scale*>& scales) {
  std::vector<hsize_t> extent;
  std::vector<hvl_t> references;
  for (Scale* scale : scales) {
    extent.push_back(extent_of(*scale).at(0));
    references.push_back({1, &scale->reference_});
  }
  Handle dataset = create_dataset(file, name, type, extent);
  set(dataset, DIMENSION_LIST, Handle(H5Tvlen_create(H5T_STD_REF_OBJ)), {scales.size()},
      references.data());
  for (std::size_t i = 0; i < scales.size(); ++i) {
    // Filled in place, since the padding goes into the file as well.
    User& user = scales[i]->users_.emplace_back();
    user.dataset = reference_to(dataset);
    user.dimension = static_cast<int>(i);
  }
  return dataset;
}

void Scale::list_users() const {
  if (users_.empty()) {
    return;
  }
  const Handle type(H5Tcreate(H5T_COMPOUND, sizeof(User)));
  check(H5Tinsert(type, "dataset", offsetof(User, dataset), H5T_STD_REF_OBJ));
  check(H5Tinsert(type, "dimension", offsetof(User, dimension), H5T_NATIVE_INT));
  set(dataset_, REFERENCE_LIST, type, {users_.size()}, users_.data());
}

}  // namespace kickdrift::hdf5
