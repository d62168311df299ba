//! The general problem: give groups of tasks to teams that have the skills and the hours for them.

use ssmp::{Match, SubsetMatching};

struct Task {
    name: &'static str,
    skill: &'static str,
    hours: u32,
}

struct Worker {
    name: &'static str,
    skills: &'static [&'static str],
    hours: u32,
}

/// A team can take tasks if it has every skill, and the work fills its hours to within 2.
fn can_take(tasks: &[&Task], team: &[&Worker]) -> bool {
    let (needed, available): (u32, u32) =
        (tasks.iter().map(|task| task.hours).sum(), team.iter().map(|worker| worker.hours).sum());
    let is_skilled =
        tasks.iter().all(|task| team.iter().any(|worker| worker.skills.contains(&task.skill)));
    is_skilled && (needed..=needed + 2).contains(&available)
}

fn tasks_done(matches: &[Match]) -> usize {
    matches.iter().map(|found| found.a.len()).sum()
}

/// The tasks done by the greedy method, and by the optimum.
fn assign() -> [usize; 2] {
    let tasks = [
        Task { name: "rewire the hall", skill: "wiring", hours: 7 },
        Task { name: "fit sockets", skill: "wiring", hours: 4 },
        Task { name: "test circuits", skill: "wiring", hours: 4 },
        Task { name: "paint the front", skill: "painting", hours: 11 },
    ];
    let workers = [
        Worker { name: "electrician", skills: &["wiring"], hours: 8 },
        Worker { name: "painter", skills: &["painting"], hours: 8 },
        Worker { name: "apprentice", skills: &[], hours: 4 },
    ];
    let mut problem = SubsetMatching::new(&tasks, &workers, can_take);
    let (greedy, _) = ssmp::greedy(tasks.len(), workers.len(), &mut problem);
    // Any ordered measure will do: here tasks first, and then the number of teams.
    let best = problem.optimum(|matches| (tasks_done(matches), matches.len()));

    for (method, matches) in [("greedy", &greedy), ("optimum", &best)] {
        println!("{method}: {} tasks", tasks_done(matches));
        for found in matches {
            let team: Vec<_> = found.b.iter().map(|&index| workers[index].name).collect();
            let work: Vec<_> = found.a.iter().map(|&index| tasks[index].name).collect();
            println!("  {}: {}", team.join(" and "), work.join(", "));
        }
    }
    [tasks_done(&greedy), tasks_done(&best)]
}

fn main() {
    assign();
}

#[test]
fn the_optimum_does_one_task_more_than_the_greedy_method() {
    assert_eq!(assign(), [2, 3]);
}
