#ifndef QQC_HARNESS_BASE_TESTING_TEST_FOLDER_H_
#define QQC_HARNESS_BASE_TESTING_TEST_FOLDER_H_

#include <cstdlib>
#include <filesystem>
#include <string>
#include <system_error>

namespace qqc::base {

// A temporary folder. Its name has a space and a quote, as users' folders may.
class TestFolder {
 public:
  TestFolder() {
    std::string name = std::filesystem::temp_directory_path() / "qqc's test-XXXXXX";
    if (mkdtemp(name.data()) == nullptr) std::abort();
    path_ = name;
  }
  TestFolder(const TestFolder&) = delete;
  TestFolder& operator=(const TestFolder&) = delete;
  ~TestFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

}  // namespace qqc::base

#endif  // QQC_HARNESS_BASE_TESTING_TEST_FOLDER_H_
