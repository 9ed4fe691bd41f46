// Package interior follows the central path of a complementarity problem. [Follow] finds a nearly optimal
// central point. [Prove] goes on to a strictly complementary solution or to a ray, if the path leads to one.
package interior
