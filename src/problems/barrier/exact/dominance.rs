//! Disks that an optimum can do without.

use itertools::Itertools;

use crate::problems::barrier::Instance;
use crate::space::predicates::passes_above;

/// The disks that remain when each is dropped that a neighbour can stand in for, ascending.
///
/// The neighbour must hold its points and meet its other neighbours, and no point may lie in a
/// triangle of the three. Every cycle then keeps the same points inside.
pub(super) fn undominated(instance: &Instance) -> Vec<usize> {
    let field = &instance.field;
    let mut held = vec![Vec::new(); field.len()];
    for (point, holders) in instance.holders.iter().enumerate() {
        holders.iter().for_each(|&disk| held[disk].push(point));
    }
    let is_empty = |corners: [usize; 3]| {
        let [a, b, c] = corners.map(|disk| field.centre(disk));
        instance.points.iter().all(|&point| {
            passes_above(a, b, point) == (passes_above(b, c, point) != passes_above(c, a, point))
        })
    };
    let (mut is_kept, mut waiting) = (vec![true; field.len()], instance.all_disks());
    while let Some(disk) = waiting.pop() {
        let near = field.neighbours(disk).filter(|&other| is_kept[other]).collect_vec();
        let stands_in = |&other: &usize| {
            let mut thirds = near.iter().filter(|&&third| third != other);
            held[disk].iter().all(|point| held[other].contains(point))
                && thirds.clone().all(|&third| field.are_neighbours(other, third))
                && thirds.all(|&third| is_empty([disk, other, third]))
        };
        if is_kept[disk]
            && ((near.is_empty() && held[disk].is_empty()) || near.iter().any(stands_in))
        {
            is_kept[disk] = false;
            #[cfg(test)]
            crate::search::debug_solution::exchange(
                |optimum: crate::problems::barrier::Solution| {
                    let stand_in = near.iter().copied().find(stands_in);
                    let kept = |own: usize| if own == disk { stand_in } else { Some(own) };
                    let disks = optimum.disks.into_iter().filter_map(kept).unique().collect();
                    crate::problems::barrier::Solution { disks }
                },
            );
            waiting.extend(near);
        }
    }
    is_kept.into_iter().positions(|is_kept| is_kept).collect()
}
