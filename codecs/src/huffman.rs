//! The lengths of an optimal prefix code.

/// Huffman's algorithm with two queues, over ascending weights.
///
/// A decoder of linked blocks runs it too, so the way that it breaks ties is part of the format.
pub(crate) fn leaf_depths(mut weights: Vec<u32>) -> Vec<u32> {
    let leaves = weights.len();
    if leaves < 2 {
        return vec![1; leaves];
    }
    let mut parents = vec![0; 2 * leaves - 1];
    let (mut leaf, mut inner) = (0, leaves);
    for node in leaves..parents.len() {
        let mut weight = 0;
        for _ in 0..2 {
            let takes_leaf = leaf < leaves && (inner == node || weights[leaf] <= weights[inner]);
            let queue = if takes_leaf { &mut leaf } else { &mut inner };
            weight += weights[*queue];
            parents[*queue] = node;
            *queue += 1;
        }
        weights.push(weight);
    }
    let mut depths = vec![0; parents.len()];
    for node in (0..parents.len() - 1).rev() {
        depths[node] = depths[parents[node]] + 1;
    }
    depths.truncate(leaves);
    depths
}
