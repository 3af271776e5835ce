#pragma once

#include <string>
#include <vector>

#include "output/hdf5.hpp"

namespace kickdrift::hdf5 {

/// A dataset that labels a dimension of others, as the HDF5 Dimension Scale Specification has it.
/// H5DSattach_scale writes a scale's whole list of users anew for each one, in new space, which
/// makes a file grow as the square of their number. Here the list is written once.
class Scale {
 public:
  Scale(Handle dataset, const std::string& name);

  /// Creates a dataset with a dimension for each of `scales`.
  static Handle create_over(hid_t file, const std::string& name, hid_t type,
                            const std::vector<Scale*>& scales);
  /// To be called once, after the last of them has been created.
  void list_users() const;

  operator hid_t() const { return dataset_; }

 private:
  struct User {
    hobj_ref_t dataset;
    int dimension;
  };

  Handle dataset_;
  hobj_ref_t reference_;
  std::vector<User> users_;
};

}  // namespace kickdrift::hdf5
