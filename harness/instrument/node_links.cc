#include "harness/instrument/node_links.h"

#include <array>
#include <optional>

#include "harness/instrument/hook_calls.h"

namespace qqc::instrument {
namespace {

// So many bytes from an argument, or
// from the pointer that it holds at `through`. A change to a tree counts as a write of its header.
struct LinkAccess {
  llvm::StringLiteral prefix;
  bool writes = false;
  unsigned node = 0;
  uint64_t offset = 0;
  uint64_t size = 0;
  std::optional<uint64_t> through = std::nullopt;
};

constexpr uint64_t kTreeNode = 32;
constexpr uint64_t kLink = 8;
constexpr uint64_t kNext = 0;
constexpr uint64_t kPrevious = 8;

constexpr auto kLinkAccesses = std::to_array<LinkAccess>({
    {"_ZSt18_Rb_tree_increment", false, 0, 0, kTreeNode},
    {"_ZSt18_Rb_tree_decrement", false, 0, 0, kTreeNode},
    {"_ZSt29_Rb_tree_insert_and_rebalance", true, 1, 0, kTreeNode},
    {"_ZSt29_Rb_tree_insert_and_rebalance", true, 2, 0, kTreeNode},
    {"_ZSt29_Rb_tree_insert_and_rebalance", true, 3, 0, kTreeNode},
    {"_ZSt28_Rb_tree_rebalance_for_erase", true, 0, 0, kTreeNode},
    {"_ZSt28_Rb_tree_rebalance_for_erase", true, 1, 0, kTreeNode},
    {"_ZNSt8__detail15_List_node_base7_M_hook", true, 0, 0, 2 * kLink},
    {"_ZNSt8__detail15_List_node_base7_M_hook", true, 1, kPrevious, kLink},
    {"_ZNSt8__detail15_List_node_base7_M_hook", true, 1, kNext, kLink, kPrevious},
    {"_ZNSt8__detail15_List_node_base9_M_unhook", false, 0, 0, 2 * kLink},
    {"_ZNSt8__detail15_List_node_base9_M_unhook", true, 0, kNext, kLink, kPrevious},
    {"_ZNSt8__detail15_List_node_base9_M_unhook", true, 0, kPrevious, kLink, kNext},
    {"_ZNSt8__detail15_List_node_base11_M_transfer", true, 0, kPrevious, kLink},
    {"_ZNSt8__detail15_List_node_base11_M_transfer", true, 0, kNext, kLink, kPrevious},
    {"_ZNSt8__detail15_List_node_base11_M_transfer", true, 1, kPrevious, kLink},
    {"_ZNSt8__detail15_List_node_base11_M_transfer", true, 1, kNext, kLink, kPrevious},
    {"_ZNSt8__detail15_List_node_base11_M_transfer", true, 2, kPrevious, kLink},
    {"_ZNSt8__detail15_List_node_base11_M_transfer", true, 2, kNext, kLink, kPrevious},
    {"_ZNSt8__detail15_List_node_base10_M_reverse", true, 0, 0, 2 * kLink},
    {"_ZNSt8__detail15_List_node_base4swap", true, 0, 0, 2 * kLink},
    {"_ZNSt8__detail15_List_node_base4swap", true, 1, 0, 2 * kLink},
});

}  // namespace

void InstrumentLinkAccesses(llvm::CallBase& call, llvm::StringRef callee) {
  for (const LinkAccess& access : kLinkAccesses) {
    if (!callee.starts_with(access.prefix) || access.node >= call.arg_size()) continue;
    HookBuilder builder(&call);
    llvm::Value* node = call.getArgOperand(access.node);
    if (access.through)
      node = builder.CreateLoad(builder.getPtrTy(),
                                builder.CreatePtrAdd(node, builder.getInt64(*access.through)));
    builder.Hook(access.writes ? "write" : "read",
                 {builder.CreatePtrAdd(node, builder.getInt64(access.offset)),
                  builder.getInt64(access.size), builder.Source()});
  }
}

}  // namespace qqc::instrument
