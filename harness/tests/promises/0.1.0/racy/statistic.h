// A data race at a known place, for each way to allow one.
#ifndef RACY_STATISTIC_H_
#define RACY_STATISTIC_H_

struct Statistic {
  void Count() { ++count; }
  int count = 0;
};

#endif  // RACY_STATISTIC_H_
