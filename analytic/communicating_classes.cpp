#include "analytic/communicating_classes.hpp"

#define BOOST_ALLOW_DEPRECATED_HEADERS
#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/strong_components.hpp>

namespace furlough::analytic {

edge_list edges_of(const model::matrix& rates) {
  edge_list edges;
  for (int from = 0; from < rates.rows(); ++from)
    for (int to = 0; to < rates.cols(); ++to)
      if (rates(from, to) != 0) edges.emplace_back(from, to);
  return edges;
}

std::vector<std::vector<int>> closed_classes(int states, const edge_list& edges) {
  if (states == 0) return {};
  const boost::compressed_sparse_row_graph<> graph(boost::edges_are_unsorted_multi_pass, edges.begin(), edges.end(),
                                                   states);
  std::vector<int> class_of(states);
  const int count = boost::strong_components(
      graph, boost::make_iterator_property_map(class_of.begin(), get(boost::vertex_index, graph)));

  std::vector<bool> open(count);
  for (const auto& [from, to] : edges)
    if (class_of[from] != class_of[to]) open[class_of[from]] = true;

  std::vector<std::vector<int>> closed;
  std::vector<int> place(count, -1);
  for (int state = 0; state < states; ++state) {
    const int own = class_of[state];
    if (open[own]) continue;
    if (place[own] < 0) {
      place[own] = static_cast<int>(closed.size());
      closed.emplace_back();
    }
    closed[place[own]].push_back(state);
  }
  return closed;
}

}  // namespace furlough::analytic
