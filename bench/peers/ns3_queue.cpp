// M/M/1 at load 0.9 on ns-3's core scheduler, measuring the mean wait and sojourn: bench_ns3 CUSTOMERS.
#include <ns3/nstime.h>
#include <ns3/random-variable-stream.h>
#include <ns3/simulator.h>

#include <cstdio>
#include <cstdlib>
#include <deque>

namespace {

struct queue {
  ns3::Ptr<ns3::ExponentialRandomVariable> random = ns3::CreateObject<ns3::ExponentialRandomVariable>();
  std::deque<double> arrived;
  long to_come = 0;
  double waits = 0, sojourns = 0;

  static double now() { return ns3::Simulator::Now().GetSeconds(); }
  void after(double mean, void (queue::*event)()) {
    ns3::Simulator::Schedule(ns3::Seconds(random->GetValue(mean, 0)), event, this);
  }
  void arrive() {
    arrived.push_back(now());
    if (--to_come > 0) after(1 / 0.9, &queue::arrive);
    if (arrived.size() == 1) after(1, &queue::depart);
  }
  void depart() {
    sojourns += now() - arrived.front();
    arrived.pop_front();
    if (arrived.empty()) return;
    waits += now() - arrived.front();
    after(1, &queue::depart);
  }
};

}  // namespace

int main(int argc, char** argv) {
  const double customers = argc > 1 ? std::strtod(argv[1], nullptr) : 1e6;
  queue line{.to_come = static_cast<long>(customers)};
  line.after(1 / 0.9, &queue::arrive);
  ns3::Simulator::Run();
  ns3::Simulator::Destroy();
  std::printf("wait %.3f  sojourn %.3f\n", line.waits / customers, line.sojourns / customers);
}
