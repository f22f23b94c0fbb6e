#include "tests/support/faults.h"

#include "devices/base/log.h"

namespace legacyfs::test {
namespace {

class Judge {
 public:
  Judge(MemoryHost host, std::string options, const std::function<void(Opened&)>& change)
      : options_(std::move(options)) {
    Opened opened(std::move(host), options_ + ",rw");
    old_ = opened.everything();
    change(opened);
    new_under_old_names_ = opened.everything();
    new_ = Opened(opened.host(), options_).everything();
    if (old_ == new_) throw std::logic_error("the change changes nothing");
  }

  std::string verdict(Opened& opened, const std::string& occasion) const {
    const std::string found = opened.everything();
    if (found != old_ && found != new_ && found != new_under_old_names_)
      throw std::logic_error("neither old nor new " + occasion);
    if (!opened.problems().empty()) throw std::logic_error(opened.problems() + " " + occasion);
    return found;
  }

  // A reader must see what a writer then makes final, even if that crashes too.
  void recover(const MemoryHost& host, std::mt19937& random, const std::string& occasion) const {
    Opened reader(host, options_, [] { throw std::logic_error("a reader wrote"); });
    const std::string seen = verdict(reader, occasion);
    std::vector<MemoryHost> crashes;
    Opened writer(reader.host().crashed(random), options_);
    writer.host().before_step = [&] { crashes.push_back(writer.host().crashed(random)); };
    writer.reopen(options_ + ",rw");
    if (verdict(writer, occasion) != seen)
      throw std::logic_error("a reader saw another state " + occasion);
    for (const MemoryHost& crash : crashes) {
      Opened again(crash, options_ + ",rw");
      if (verdict(again, occasion + " and in recovery") != seen)
        throw std::logic_error("recovery changed its mind " + occasion);
    }
  }

 private:
  std::string options_;
  std::string old_;
  std::string new_;
  std::string new_under_old_names_;  // files keep theirs until the unmount
};

}  // namespace

size_t try_all_faults(const Bytes& image, const std::string& options,
                      const std::function<void(Opened&)>& change) {
  return try_all_faults([&] { return MemoryHost(image); }, options, change);
}

size_t try_all_faults(const std::function<MemoryHost()>& make_host, const std::string& options,
                      const std::function<void(Opened&)>& change) {
  log::send_to_file("/dev/null");
  const Judge judge(make_host(), options, change);
  std::mt19937 random(7);
  std::vector<MemoryHost> crashes;
  {
    Opened opened(make_host(), options + ",rw");
    opened.host().before_step = [&] { crashes.push_back(opened.host().crashed(random)); };
    change(opened);
    opened.host().before_step = [] {};
  }
  for (size_t step = 0; step < crashes.size(); ++step) {
    judge.recover(crashes[step], random, fmt::format("after a crash at step {}", step));
    for (const bool fails_again : {false, true}) {
      Opened opened(make_host(), options + ",rw");
      size_t count = 0;
      opened.host().before_step = [&] {
        if (count++ == step || (fails_again && count > step)) fail(ErrorKind::io, "injected");
      };
      failure_of([&] { change(opened); });
      opened.host().before_step = [] {};
      judge.verdict(opened, fmt::format("after a failure at step {}", step));
      opened.reopen(options + ",rw");
      judge.verdict(opened, fmt::format("on reopening after a failure at step {}", step));
    }
  }
  return crashes.size();
}

}  // namespace legacyfs::test
